const fc = require('fast-check');
const { withContent } = require('../../dist/policy/catalog');
const { compileCondition } = require('../../dist/policy/conditions/compile');
const { ANYONE } = require('../../dist/policy/credential-types');
const { valuesOf } = require('../../dist/policy/properties');

const dated = (name, slot, more) => ({ name, slot, kind: 'date', many: false, optional: true, ...more });
const PROPERTIES = [dated('a', 0), dated('b', 1), dated('all', 2, { many: true })];
const heldOf = (text, more) =>
  withContent({ values: valuesOf([null]), selected: [dated('a', 0, more)] }, [[text]]).exact[0];

function evaluator(text) {
  const documentProperties = new Map(PROPERTIES.map((one) => [one.name, one]));
  const { evaluate } = compileCondition(text, { type: ANYONE, types: new Map(), documentProperties });
  return (...held) => evaluate({ document: valuesOf(held), date: '2016-02-29' });
}

test.each([
  ...['2016-2-4', '20160204', ' 2016-02-04\n', '2016-02-04Z', '2016-02-04+14:00', '2016-02-04 9:30'],
  ...['2016-02-04T23:59:59.999-11:00', '20160204T000000Z'],
])('%j is the day as it is written', (text) => expect(heldOf(text)).toBe('2016-02-04'));

test.each([
  '2016-2-30',
  '2016-13',
  '2016-00',
  '201602',
  '4/2/2016',
  '16-2-4',
  '2016/2017',
  '2016-02-04T',
  '2016-02-04 or so',
])('%j is unknown', (text) => expect(heldOf(text)).toBeNull());

test('a month or a year must fit its declaration with all of its days', () => {
  expect([heldOf('2016-2'), heldOf('2016', { min: '2016-01-01', max: '2016-12-31' })]).toEqual([
    '2016-02',
    '2016',
  ]);
  const misfits = [{ min: '2016-01-02' }, { max: '2016-12-30' }, { values: ['2016-01-01', '2016-12-31'] }];
  expect(misfits.map((more) => heldOf('2016', more))).toEqual([null, null, null]);
});

test('a test on spans is unknown exactly where their days disagree', () => {
  const days = Array.from({ length: 731 }, (_, n) =>
    new Date(Date.UTC(2015, 0, 1 + n)).toISOString().slice(0, 10),
  );
  const daysOf = (span) => days.filter((day) => day.startsWith(span));
  const day = fc.constantFrom(
    '2015-12-31',
    '2016-01-01',
    '2016-01-31',
    '2016-02-01',
    '2016-02-28',
    '2016-02-29',
    '2016-12-31',
  );
  const month = fc.oneof(day, fc.constantFrom('2015-12', '2016-01', '2016-02'));
  const span = fc.oneof(month, fc.constantFrom('2015', '2016'));
  const list = fc
    .oneof(fc.array(day, { minLength: 1, maxLength: 3 }), fc.constant(daysOf('2016-02')))
    .map((some) => `('${some.join("','")}')`);
  const relation = fc.constantFrom('=', '!=', '<', '<=', '>', '>=');
  const other = fc.oneof(
    day.map((one) => `'${one}'`),
    fc.constantFrom('request.date', 'document.b'),
  );
  const condition = fc.oneof(
    fc.tuple(relation, other).map(([op, side]) => `document.a ${op} ${side}`),
    fc.tuple(relation, other).map(([op, side]) => `${side} ${op} document.a`),
    list.map((some) => `document.a in ${some}`),
    list.map((some) => `document.all contains any ${some}`),
    list.map((some) => `${some} contains all document.all`),
    other.map((side) => `${side} in document.all`),
  );
  const agrees = fc.property(condition, span, month, (text, a, b) => {
    const truth = evaluator(text);
    const others = text.includes('document.b') ? daysOf(b) : [undefined];
    const truths = new Set(daysOf(a).flatMap((one) => others.map((two) => truth(one, two, new Set([one])))));
    expect(truth(a, b, new Set([a]))).toBe(truths.size === 1 ? [...truths][0] : undefined);
  });
  fc.assert(agrees, { seed: 1, numRuns: 300 });
});
