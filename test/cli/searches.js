const fc = require('fast-check');
const { applies, fails, findExample, isImpossible } = require('../../dist/analysis/check/search');
const { parseAddress } = require('../../dist/policy/addresses');
const { compileCondition } = require('../../dist/policy/conditions/compile');
const { ANYONE } = require('../../dist/policy/credential-types');
const { valuesOf } = require('../../dist/policy/properties');

// What `check` says rests on this search, so it is held against the evaluator that decides requests.

const byName = (list) =>
  new Map(list.map((one, slot) => [one.name, { slot, kind: 'string', many: false, optional: true, ...one }]));
const typeOf = (name, properties) => ({ ...ANYONE, name, properties, lineage: new Set([name, 'anyone']) });
const type = typeOf(
  'student',
  byName([
    { name: 'text' },
    { name: 'count', kind: 'integer', min: 1, max: 4, optional: false },
    { name: 'fee', kind: 'decimal' },
    { name: 'groups', many: true },
  ]),
);
const secretary = typeOf('secretary', new Map());
const types = new Map([ANYONE, type, secretary].map((one) => [one.name, one]));
const documentProperties = byName([
  { name: 'until', kind: 'date', select: '/a', selectable: true },
  { name: 'owner' },
]);
const viewpoint = { actor: { label: '', type }, version: {} };

const one = fc.constantFrom;
const joined = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === 'string' ? one(part) : part))).map((all) => all.join(' '));
const [order, equality] = [one('=', '!=', '<', '<=', '>', '>='), one('=', '!=')];
const [word, words] = [one("'a'", "'A'", "'b'", "'other1'"), one("('a')", "('a', 'b')", "('B', 'c')")];
const day = one("'2090-01-01'", "'2090-01-02'", "'2090-01-04'", 'request.date', 'document.until');
const name = one('subject.text', 'subject.id', 'document.owner');
const simple = fc.oneof(
  joined(name, equality, fc.oneof(word, name)),
  joined(fc.oneof(word, name), 'in subject.groups'),
  joined(name, 'in', words),
  joined('subject.groups contains', one('any', 'all'), words),
  joined(one('subject.count', 'subject.fee'), order, one('1', '2', '2.5', '4', 'subject.count')),
  joined(one('request.date', 'document.until'), order, day),
  joined('has', one('subject.text', 'subject.groups', 'document.until', 'request.ip')),
  joined('request.ip within', one("('10.0.0.0/8')", "('10.0.0.0/9')", "('0.0.0.0/0')", "('::/0')")),
  one('subject is secretary', "request.ip = '10.0.0.0'"),
);
const negated = (inner) => joined(one('', 'not'), '(', inner, ')');
const pair = (inner) => negated(joined(inner, one('and', 'and', 'or'), inner));
const condition = fc.oneof(negated(simple), pair(negated(simple)), pair(pair(negated(simple))));
const policy = fc.record({ effect: one('allow', 'deny'), text: condition, wanted: fc.boolean() });

const text = one('a', 'A', 'b', 'c', 'other1', 'z');
const date = one('2089-01-01', '2090-01-01', '2090-01-02', '2090-01-03', '2090-01-04', '2091-01-01');
const optional = (value) => fc.option(value, { nil: undefined });
const situation = fc
  .record({
    own: fc.tuple(
      optional(text),
      one(1, 2, 3, 4),
      optional(one(-9, 1, 1.5, 2, 2.2, 2.5, 3, 4, 9)),
      fc.array(text, { maxLength: 4 }),
    ),
    document: fc.tuple(
      fc.oneof(date, one(null, undefined), one('2089', '2089-12', '2090', '2090-01')),
      optional(text),
    ),
    ip: optional(one('10.0.0.0', '10.0.0.1', '10.200.0.1', '11.0.0.1', 'fd00::1').map(parseAddress)),
    others: one([], [{ type: secretary }]),
    ...{ id: text, date },
  })
  .map(({ own, document, ip, others, id, date }) => {
    const credential = { ...valuesOf([...own.slice(0, 3), new Set(own[3])]), type };
    const subject = { id, credentials: [credential, ...others] };
    return { credential, facts: { subject, document: valuesOf(document), date, ip } };
  });

function holdsFor(numRuns) {
  const situations = fc.sample(situation, { numRuns, seed: 1 });
  const seen = { proofs: 0, examples: 0 };
  const property = fc.property(fc.array(policy, { minLength: 1, maxLength: 3 }), (drawn) => {
    const policies = drawn.map((one) => ({
      ...one,
      condition: compileCondition(one.text, { type, types, documentProperties }),
    }));
    const goals = policies.map((one) => (one.wanted ? applies : fails)(one, viewpoint));
    const meets = ({ facts, credential }) =>
      policies.every(
        ({ effect, condition, wanted }) =>
          (condition.evaluate(facts, credential) ?? effect === 'deny') === wanted,
      );

    const example = findExample({ types, today: '2089-01-01' }, goals);
    if (example) {
      seen.examples++;
      expect(meets(example(viewpoint))).toBe(true);
    }
    if (isImpossible(types, goals)) {
      seen.proofs++;
      expect([example, situations.find(meets)]).toEqual([undefined, undefined]);
    }
  });
  fc.assert(property, { numRuns, seed: 1 });
  expect(Math.min(seen.proofs, seen.examples)).toBeGreaterThan(numRuns / 40);
}

module.exports = { holdsFor };
