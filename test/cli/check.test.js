const fs = require('node:fs');
const path = require('node:path');
const { PROJECT } = require('../helpers/docs');
const { CATALOG, credentials, DOCUMENTS, repository } = require('../helpers/repository');
const { cli } = require('./bin');

const ALLOW = '<allow id="students" type="student" mode="read" topic="open"/>';
const DTD = '<!ELEMENT a (#PCDATA)>';
const UNDER_DTD = CATALOG.replace('path="open"', 'path="open" schema="open/a.dtd"');
const YEAR = `<property name="year" kind="integer" select="/a/@year"/>${CATALOG}`;
const having = (documents) => ({ documents: { ...DOCUMENTS, ...documents } });
const testing = (body) => ({
  policies: ALLOW,
  files: { 'warehouse/tests/a.xml': `<tests version="1">\n${body}\n</tests>` },
});

async function check(content, ...flags) {
  const repo = repository(content);
  return cli(repo)('check', ...flags, { cwd: repo.root });
}

test('the demo passes, with no warning, and is left as it was', async () => {
  const root = path.join(PROJECT, 'xml-repo');
  const before = fs.readdirSync(root);
  const { code, json } = await cli({ root })('check', '--strict', '--json');
  expect([json.findings, json.ok, code]).toEqual([[], true, 0]);
  expect(json.checked.tests).toBeGreaterThan(0);
  expect(fs.readdirSync(root)).toEqual(before);
});

test.each([
  ['warehouse', 'a path that matches nothing', 1, { documents: { 'open/a.xml': '<a/>' } }],
  ['warehouse', 'a stray policy file', 1, { files: { 'warehouse/policies/more.txt': '' } }],
  [
    'credentials',
    'a value out of range',
    1,
    { users: { student1: '<student><semester>9</semester></student>' } },
  ],
  ['invalid-document', 'not well-formed', 1, having({ 'open/a.xml': '<a></b>' })],
  [
    'invalid-document',
    'by its DOCTYPE',
    1,
    having({ 'open/a.dtd': DTD, 'open/a.xml': '<!DOCTYPE a SYSTEM "a.dtd"><a x="1"/>' }),
  ],
  [
    'invalid-document',
    "by the catalog's schema",
    1,
    { catalog: UNDER_DTD, ...having({ 'open/a.dtd': DTD, 'open/b.xml': '<b/>' }) },
  ],
  [
    'invalid-document',
    'a DTD that is missing',
    1,
    having({ 'open/a.xml': '<!DOCTYPE a SYSTEM "a.dtd"><a/>' }),
  ],
  [
    'invalid-document',
    'a schema that does not parse',
    1,
    { catalog: UNDER_DTD, documents: { 'open/a.dtd': '<!ELEMENT a', 'closed/s.xml': '<s/>' } },
  ],
  ['unused-dtd', 'a DTD that does not parse', 0, having({ 'open/a.dtd': '<!ELEMENT a' })],
  ['no-topic', 'a file outside every folder', 0, having({ 'loose.pdf': '%PDF' })],
  ['unchecked', 'a text that begins with a tag', 0, having({ 'open/a.txt': '<b>Note<br></b>' })],
  [
    'unknown-property',
    'a year that is no number',
    0,
    { catalog: YEAR, ...having({ 'open/a.xml': '<a year="soon"/>' }) },
  ],
  [
    'failed-test',
    'another outcome',
    1,
    testing('<expect user="student1" path="open/a.xml" outcome="partial"/>'),
  ],
  [
    'faulty-test',
    'a mistyped attribute',
    1,
    testing('<expect usr="student1" path="open/a.xml" outcome="granted"/>'),
  ],
  ['faulty-test', 'no outcome', 1, testing('<expect path="open/a.xml"/>')],
  [
    'faulty-test',
    'an ambiguous date',
    1,
    testing('<expect path="open/a.xml" outcome="denied" date="01/02/2027"/>'),
  ],
  ['faulty-test', 'not well-formed', 1, testing('<expect>')],
  ['faulty-test', 'a stray file', 1, { files: { 'warehouse/tests/a.xml.txt': '' } }],
  ['unknown-user', 'in a test', 0, testing('<expect user="studnet1" path="open/a.xml" outcome="denied"/>')],
  ['missing-document', 'in a test', 0, testing('<expect path="open/b.xml" outcome="denied"/>')],
])('%s: %s', async (kind, _, exit, content) => {
  const { code, json } = await check(content, '--json');
  expect([...new Set(json.findings.map((finding) => finding.kind))]).toEqual([kind]);
  expect(json.findings[0]).toMatchObject({
    severity: exit ? 'fault' : 'warning',
    hint: expect.stringMatching(/\w/),
  });
  expect([code, json.ok]).toEqual([exit, exit === 0]);
});

test.each([
  ["an editor's backup", { files: { 'warehouse/policies/main.xml~': '', 'warehouse/tests/.a.xml.swp': '' } }],
  ['a value in range', { users: { student1: '<student><semester>8</semester></student>' } }],
  ['valid documents', { catalog: UNDER_DTD, ...having({ 'open/a.dtd': DTD, 'closed/b.xml': '<b/>' }) }],
  [
    'a module named .dtd',
    having({
      'open/part.dtd': '<!ELEMENT a %model;>',
      'open/all.dtd': '<!ENTITY % model "ANY"><!ENTITY % part SYSTEM "part.dtd">%part;',
    }),
  ],
  [
    'hidden files, and files that are not XML',
    having({ '.loose.xml': '<', 'open/a.pdf': '%PDF', 'open/a.html': '<html/>' }),
  ],
  ['a year that is a number', { catalog: YEAR, ...having({ 'open/a.xml': '<a year="2027"/>' }) }],
  [
    'tests that pass',
    {
      ...testing(`<expect user="student1" mode="read" path="open/a.xml" outcome="granted" description="why"/>
        <expect user="student1" mode="write" path="open/new.xml" outcome="denied"/>
        <expect path="closed/s.xml" ip="10.0.0.7" date="2090-01-01" outcome="granted"/>
        <expect path="closed/s.xml" date="2090-01-01" outcome="denied"/>`),
      policies: `${ALLOW}<allow id="campus" type="anyone" mode="read" topic="closed" when="request.ip = '10.0.0.7' and request.date = '2090-01-01'"/>`,
    },
  ],
])('nothing is said of %s', async (_, content) => {
  const { code, json } = await check(content, '--json', '--strict');
  expect([json.findings, code]).toEqual([[], 0]);
});

test('a fault has its place, its source line and a hint', async () => {
  const { code, stdout } = await check({ policies: `\n  ${ALLOW.replace('"student"', '"studnet"')}\n` });
  expect(code).toBe(1);
  expect(stdout.split('\n')).toEqual([
    'warehouse/policies/main.xml:2: fault: unknown type "studnet" [warehouse]',
    '  2 | <allow id="students" type="studnet" mode="read" topic="open"/>',
    expect.stringMatching(/^ {2}hint: Did you mean "student"\?/),
    '',
    '1 fault, 0 warnings. The warehouse does not load, so nothing else was checked.',
    '',
  ]);
});

test('a failed test has expected beside actual, however its file is saved', async () => {
  const text =
    '\ufeff<tests>\r\n\t<expect user=" student2 " path="closed/s.xml" outcome="granted"/>\r\n</tests>';
  const { json } = await check(
    { files: { 'warehouse/tests/A.XML': Buffer.from(text, 'utf16le') } },
    '--json',
  );
  expect(json.findings).toMatchObject([
    {
      message: 'expected granted, got denied: read of "closed/s.xml" by "student2"',
      ...{ line: 2, expected: 'granted', actual: 'denied' },
      source: '<expect user=" student2 " path="closed/s.xml" outcome="granted"/>',
    },
  ]);
});

test('a source line shows no password or hash', async () => {
  const files = {
    'credentials/a.xml': credentials('a', '<student/>', { password: 'clear secret' }),
    'credentials/b.xml': credentials('b', '<studnet/>'),
    'credentials/c.xml': '<credentials id="c"><password>clear secret</password></credentials>',
    'credentials/d.xml': '<credentials id="d" pasword="clear secret"/>',
  };
  const sources = (await check({ files }, '--json')).json.findings.map(({ source }) => source);
  expect(sources).toEqual([...'abcd'].map((id) => expect.stringContaining(`id="${id}"`)));
  expect(sources.join()).not.toMatch(/secret|\$scrypt\$ln/);
});

test('a faulty schema is named once, not for each document', async () => {
  const catalog = CATALOG.replace('path="open"', 'path="open" schema="closed/a.xsd"');
  const { json } = await check(
    { catalog, ...having({ 'closed/a.xsd': '<schema/>', 'open/b.xml': '<a/>' }) },
    '--json',
  );
  expect(json.findings.map(({ file }) => path.basename(file))).toEqual(['a.xsd']);
});

test('a document past the limit is said to be unchecked', async () => {
  const files = { 'config.js': 'module.exports = { limits: { parseBytes: 12 } };' };
  const { json } = await check({ files }, '--json', '--config', 'config.js');
  expect(json.findings).toMatchObject([{ kind: 'unchecked', file: expect.stringContaining('s.xml') }]);
});

test('--strict fails on warnings, and many unfiled documents are cut short', async () => {
  const loose = Object.fromEntries(Array.from({ length: 25 }, (_, n) => [`loose/${n}.xml`, '<a/>']));
  const { code, stdout } = await check(having(loose), '--strict');
  expect(code).toBe(1);
  expect(stdout).toMatch(/25 in all.* and 20 more[^]*0 faults, 25 warnings/);
});
