const { parseAddress } = require('../../dist/policy/addresses');
const { compileCondition } = require('../../dist/policy/conditions/compile');
const { subjectOf } = require('../../dist/policy/credentials');
const { valuesOf } = require('../../dist/policy/properties');
const { modelOf } = require('../helpers/model');
const { TYPES } = require('../helpers/repository');

let model;
beforeAll(async () => {
  model = await modelOf({
    types: `${TYPES}<type name="tutor" extends="student">
      <property name="fee" kind="decimal" optional="true"/><property name="paid" kind="boolean" optional="true"/>
      <property name="constructor" optional="true"/><property name="τμήμα" optional="true"/></type>`,
    catalog: `<property name="embargo" kind="date"/><property name="authors" many="true"/><property name="owner"/>`,
  });
});

function compile(text) {
  const { types, catalog } = model;
  return compileCondition(text, { type: types.get('tutor'), types, documentProperties: catalog.properties });
}

function truth(text, properties = {}, { document = [], ip } = {}) {
  const texts = new Map(Object.entries(properties).map(([name, value]) => [name, [value].flat()]));
  const subject = subjectOf(model.types, 'Tutor1', [{ type: 'tutor', properties: texts }]);
  const facts = { subject, document: valuesOf(document), date: '2027-01-31', ip: ip && parseAddress(ip) };
  return compile(text).evaluate(facts, subject.credentials[0]);
}

test.each([
  ["subject.department = ' PHYSICS '", { department: 'Physics' }, true],
  ["subject.department != 'physics'", { department: 'history' }, true],
  ["subject.τμήμα = 'ΦΥΣΙΚΉΣ'", { τμήμα: 'φυσικής'.normalize('NFD') }, true],
  [`subject.department = 'O''Neill' and subject.department = "O'Neill"`, { department: "o'neill" }, true],
  ["subject.department = 'admın'", { department: 'admin' }, false],
  ['subject.semester >= 3 AND NOT subject.semester > 3', { semester: '3' }, true],
  ['subject.semester < 10', { semester: '8' }, true],
  ['subject.fee <= 2.5 and subject.fee > -1', { fee: '2.50' }, true],
  ['subject.paid = false', { paid: 'false' }, true],
  ["subject.born < '2009-01-01' and '2009-01-01' < request.date", { born: '2008-12-31' }, true],
  ["request.date in ('2027-01-31')", {}, true],
  ["'admin' in subject.groups", { groups: 'nonadmin' }, false],
  ["'ADMIN' in subject.groups", { groups: ['a', 'admin'] }, true],
  ["subject.groups contains any ('a', 'b')", { groups: ['b', 'c'] }, true],
  ["subject.groups contains all ('a', 'b')", { groups: ['b', 'c'] }, false],
  ["('a', 'b') contains all subject.groups", { groups: 'a' }, true],
  ["not ('a' in subject.groups)", {}, true],
  ['has subject.groups or has subject.born or has subject.constructor', {}, false],
  ["subject.id = 'tutor1'", {}, false],
  ["subject.id in ('Tutor1')", {}, true],
  ['subject.id = subject.department', { department: 'tutor1' }, false],
  ['subject is member and subject is anyone and not subject is professor', {}, true],
  ['true = true or true = false and false = true', {}, true],
  ['not true = true or true = true', {}, true],
  ["not (subject.born > '2009-01-01')", {}, undefined],
  ['subject.semester = 1 and true = false', {}, false],
  ['subject.semester = 1 and true = true', {}, undefined],
  ['subject.semester = 1 or true = true', {}, true],
  ['subject.semester = 1 or true = false', {}, undefined],
  ["not request.ip within ('10.0.0.0/8')", {}, undefined],
])('%s with %j is %s', (text, properties, expected) => {
  expect(truth(text, properties)).toBe(expected);
});

test('a document value that could not be found out makes every test of it unknown', () => {
  for (const text of ['has document.embargo', 'has document.authors', 'subject.id in document.authors']) {
    expect(truth(text, {}, { document: [null, null] })).toBeUndefined();
  }
});

test('a set compares exactly with subject.id, and loosely with anything else', () => {
  const document = [undefined, new Set(['tutor1'])];
  expect(truth('subject.id in document.authors', {}, { document })).toBe(false);
  expect(truth("'Tutor1' in document.authors", {}, { document })).toBe(true);
});

test.each([
  ['10.0.0.0/8', '10.255.0.1', true],
  ['10.0.0.0/8', '::ffff:10.0.0.1', true],
  ['10.0.0.0/9', '10.128.0.1', false],
  ['10.0.0.7', '10.0.0.70', false],
  ['::ffff:10.0.0.0/104', '10.1.1.1', true],
  ['fd00::/8', 'fd12::1', true],
  ['fd00::/8', '253.0.0.1', false],
  ['0.0.0.0/0', '::1', false],
])('%s holds %s: %s', (range, ip, expected) => {
  expect(truth(`request.ip within ('${range}')`, {}, { ip })).toBe(expected);
});

test.each([
  ["subject.departmnet = 'x'", /unknown name "subject.departmnet"/, /subject\.department/],
  ['subject.department = physics', /unknown name "physics"/, /quotes/],
  ["subject.semester = '3'", /number with a string/, /quotes/],
  ["subject.department < 'm'", /in order/, /numbers and dates/],
  ["subject.level = 'postgrad'", /"postgrad" is not one of/, /postgraduate/],
  ["subject.level in ('postgraduate', 'x')", /"x" is not one of/, /Known/],
  ["subject.born > '2009-02-30'", /not a valid date/, /year-month-day/],
  ['subject.born > 2009-01-01', /2009-01-01/, /in quotes/],
  ["subject.groups = 'a'", /is a set/, /in subject.groups/],
  ["'a' in subject.department", /single value/, /list/],
  ["subject.semester in (1, 'a')", /mixes kinds/, /only/],
  ['subject.semester == 3', /"=="/, /single "="/],
  ['has subject.born && has subject.fee', /"&&"/, /"and"/],
  ['subject.department = ‘physics’', /‘/, /straight quotes/],
  ["subject.department = 'physics", /never closed/, /quote/],
  ['subject is studnet', /unknown credential type/, /"student"/],
  ["request.ip within ('10.0.0.0/33')", /not an address range/, /10\.0\.0\.0\/8/],
  ["request.ip within ('10.1')", /not an address range/, /10\.0\.0\.0\/8/],
  ["request.ip = '10.0.0.0/8'", /not an IP address/, /within/],
  ['has subject.born has subject.fee', /expected "and"/, /looks like/],
  ['(has subject.born', /expected "\)"/, /looks like/],
  ['subject.paid', /expected a comparison/, /looks like/],
])('%s is a fault', (text, message, hint) => {
  expect(() => compile(text)).toThrow(
    expect.objectContaining({ message: expect.stringMatching(message), hint: expect.stringMatching(hint) }),
  );
});

test('a condition nests 64 deep, and a chain of any length is no nesting', () => {
  const nested = (depth) => `${'('.repeat(depth)}true = true${')'.repeat(depth)}`;
  expect(truth(nested(64))).toBe(true);
  expect(() => compile(nested(65))).toThrow(/more than 64 deep/);
  expect(() => compile('not '.repeat(50_000))).toThrow(/more than 64 deep/);
  expect(truth(Array(20_000).fill('true = true').join(' and '))).toBe(true);
});
