const fs = require('node:fs');
const { CbacError } = require('xml-cbac');
const { loader } = require('../helpers/model');
const { CATALOG, TYPES, catalogFile, policiesFile, typesFile } = require('../helpers/repository');
const { site } = require('../helpers/site');

let load;
beforeAll(async () => {
  load = await loader();
});

async function faultsOf({ types = TYPES, catalog = CATALOG, policies = '', files }) {
  const contents = {
    'credential-types.xml': typesFile(types),
    'catalog.xml': catalogFile(catalog),
    'policies/p.xml': policiesFile(policies),
  };
  return load({ ...contents, ...files }).then(
    () => [],
    (error) => error.faults.map(({ file, line, message, hint }) => `${file}:${line} ${message} | ${hint}`),
  );
}

const allow = (attributes) => ({
  policies: `<allow id="p" type="student" mode="read" topic="open" ${attributes}/>`,
});
const whole = (text) => ({ files: { 'policies/p.xml': text } });

test.each([
  [allow(`whne="subject.semester = 1"`), /no attribute "whne".*"when"/],
  [allow('when=""'), /"when" is empty/],
  [allow('user=" "'), /"user" is empty/],
  [allow('document="open/a.xml"'), /exactly one object/],
  [allow('\n\nwhen="subject.semester < 3"'), /p.xml:3 not well-formed.*&lt;/],
  [allow('\nwhen="has subject.born && has subject.level"'), /p.xml:2 not well-formed.*"and"/],
  [allow('\nwhen="subject.semester == 3"\ndescription=""'), /p.xml:2 "==".*single "="/],
  [allow('when=“has subject.born”'), /straight quotes/],
  [allow('part="//x:a"'), /unknown prefix "x"/],
  [allow('part="//a[b[x:c]]"'), /unknown prefix "x"/],
  [allow('part="//a["'), /"\/\/a\[" is not valid XPath/],
  [allow('part="//a | "'), /is not valid XPath/],
  [allow('part="count(//a)"'), /a value, not nodes/],
  [allow('part="//a[ends-with(., 1)]"'), /no function "ends-with"/],
  [allow('part="//a[contains(.)]"'), /given 1 argument/],
  [allow('part="//a[@g = $subject.groups]"'), /not a single-valued property/],
  [allow('part="//namespace::*"'), /namespace axis/],
  [allow('instances="a.dtd"'), /exactly one object/],
  [{ policies: '<deny id="p" type="student" mode="read" instances="a.xml"/>' }, /is no schema/],
  [{ catalog: '<topic name="a" extends="a"/>' }, /"a" extends itself/],
  [
    { catalog: '<topic name="a" extends="b"/><topic name="b" extends="c"/><topic name="c" extends="b"/>' },
    /"b" extends itself/,
  ],
  [{ catalog: '<topic name="science"/><topic name="a" extends="sceince"/>' }, /unknown topic.*"science"/],
  [
    { catalog: '<topic name="a"><property name="year" select="/a"/></topic>' },
    /unknown document property "year"/,
  ],
  [
    { catalog: '<property name="p"/><topic name="a"><property name="p" select="//a]"/></topic>' },
    /not valid XPath/,
  ],
  [
    { catalog: '<property name="p"/><topic name="a"><property name="p" kind="date" select="/a"/></topic>' },
    /no attribute "kind"/,
  ],
  [{ catalog: '<topic name="a" accept=".png, .pdf"/>' }, /".png," is not the ending/],
  [{ catalog: '<topic name="a" stylesheet="a.css"/>' }, /XSLT 1.0/],
  [{ catalog: '<work document="a.xml"/>' }, /lacks the attribute "fragments"/],
  [{ catalog: '<work document="a.xml" fragments="./a.xml"/>' }, /its own fragment/],
  [{ catalog: '<work document="a.xml" fragments="../b"/>' }, /cannot be served/],
  [{ catalog: '<import catalog="../catalog.xml"/>' }, /cannot be served/],
  [{ catalog: '<dtd system="a" file="payroll.xml"/>' }, /Name a schema or a module/],
  [{ policies: '<alow id="p"/>' }, /unknown element "alow".*"allow"/],
  [
    { policies: '<allow id="p" type="studnet" mode="read" topic="open"/>' },
    /unknown type "studnet".*"student"/,
  ],
  [{ policies: '<allow id="p" type="constructor" mode="read" topic="open"/>' }, /unknown type "constructor"/],
  [{ policies: '<allow id="p" type="student" mode="read" topic="opne"/>' }, /unknown topic "opne".*"open"/],
  [{ policies: '<allow id="p" type="student" mode="read,write" topic="open"/>' }, /unknown mode/],
  [{ policies: '<allow id="p" mode="read" topic="open"/>' }, /no subject/],
  [{ policies: '<allow type="student" mode="read" topic="open"/>' }, /lacks the attribute "id"/],
  [
    { policies: '<allow id="p" type="student" mode="read" topic="open">subject.semester = 1</allow>' },
    /unexpected text/,
  ],
  [
    { policies: '<allow id="p" type="student" mode="read" topic="open"><when/></allow>' },
    /unknown element "when"/,
  ],
  [
    { policies: `<allow id="p" type="member" mode="read" topic="open" when="subject.semester = 1"/>` },
    /type="student"/,
  ],
  [{ policies: allow('').policies.repeat(2) }, /"p" is used twice/],
  [{ policies: '<deny id="p" type="student" mode="read" document="../x.xml"/>' }, /cannot be served/],
  [
    {
      catalog: '<topic name="t"><document id="x" path="a.xml"/></topic>',
      policies: '<deny id="p" type="student" mode="read" document="a.xml"/>',
    },
    /has an id in the catalog.*document="x"/,
  ],
  [whole('<policies version="2"/>'), /version "2" is not supported.*Upgrade/],
  [whole('<policy/>'), /root element is "policy"/],
  [whole(''), /the file is empty/],
  [whole('<policies/>\0<x/>'), /zero byte/],
  [
    whole('<!DOCTYPE policies [<!ENTITY x SYSTEM "catalog.xml">]><policies>&x;</policies>'),
    /entities are not read/,
  ],
  [
    whole(Buffer.from('<policies>\n<!-- \xe9 --></policies>', 'latin1')),
    /p.xml:2 .*not UTF-8.*declare its encoding/,
  ],
  [
    whole('<?xml version="1.0" encoding="windows-1252"?><policies><!-- é --></policies>'),
    /is saved as UTF-8/,
  ],
  [whole('<?xml version="1.0" encoding="klingon"?><policies/>'), /"klingon" is not known/],
  [{ types: '<type name="a" extends="b"/><type name="b" extends="a"/>' }, /extends itself/],
  [{ types: '<type name="a" extends="nobody"/>' }, /unknown type "nobody"/],
  [{ types: '<type name="a"/><type name="A"/>' }, /declared already/],
  [{ types: '<type name="../a"/>' }, /cannot be a name/],
  [{ types: '<type name="a" subscription="free"/>' }, /unknown subscription/],
  [
    { types: `${TYPES}<type name="a" extends="member"><property name="groups"/></type>` },
    /"groups" is declared already/,
  ],
  [{ types: '<type name="a"><property name="id"/></type>' }, /cannot be named "id"/],
  [{ types: '<type name="a"><property name="n" kind="int"/></type>' }, /unknown kind "int"/],
  [{ types: '<type name="a"><property name="n" kind="integer" min="3" max="1"/></type>' }, /above max/],
  [{ types: '<type name="a"><property name="n" many="yes"/></type>' }, /"yes".*true or false/],
  [{ catalog: `${CATALOG}<topic name="t"><folder path="open/"/></topic>` }, /"open" is listed twice/],
  [
    { catalog: '<topic name="t"><folder path="a"><course>x</course></folder></topic>' },
    /unknown document property "course"/,
  ],
  [
    {
      catalog:
        '<property name="e" kind="date"/><topic name="t"><folder path="a"><e>soon</e></folder></topic>',
    },
    /"soon".*date/,
  ],
  [{ catalog: '<topic name="t" schema="a.txt"/>' }, /cannot be a schema/],
  [{ catalog: '<topic name="t" root="a"/>' }, /no schema beside it/],
  [{ catalog: '<dtd file="a.dtd"/>' }, /maps no identifier/],
  [{ catalog: '<property name="p" select="//a[@b = $subject.id]"/>' }, /cannot stand in select/],
  [{ catalog: '<property name="p" select="//a]"/>' }, /not valid XPath/],
])('%j is one fault, with a hint', async (content, expected) => {
  expect(await faultsOf(content)).toEqual([expect.stringMatching(expected)]);
});

test('all faults of all files are reported together, each at its line', async () => {
  const faults = await faultsOf({
    types: `${TYPES}\n<typo/>`,
    catalog: `${CATALOG}\n<topic/>`,
    policies: `${'\n'.repeat(70_000)}<allow id="p" type="x" mode="read" topic="y"/>`,
    files: { 'policies/q.xml': '<policies>\n<allow>\n</policies>' },
  });
  expect(faults.map((fault) => fault.split(' ')[0])).toEqual([
    'catalog.xml:4',
    'credential-types.xml:13',
    'policies/p.xml:70001',
    'policies/p.xml:70001',
    'policies/q.xml:3',
  ]);
});

test('ready rejects with a coded error that holds the faults', async () => {
  const library = await site({ policies: '<alow/>', loads: false });
  const error = await library.cbac.ready.catch((thrown) => thrown);
  expect(error).toBeInstanceOf(CbacError);
  expect(error).toMatchObject({
    code: 'ERR_CBAC_WAREHOUSE',
    faults: [{ file: library.file('warehouse/policies/main.xml'), line: 1 }],
  });
  expect(error.message).toMatch(/main\.xml:1: unknown element "alow".*\n +hint: Did you mean "allow"/);
});

test('paths that match nothing, links and stray files load, and are reported', async () => {
  const library = await site({
    catalog: `${CATALOG}<topic name="t"><folder path="absent"/></topic>`,
    policies: ['open/typo.xml', 'open/link.xml', 'physcs']
      .map((path, at) => `<deny id="d${at}" type="student" mode="read" document="${path}"/>`)
      .join(''),
    files: {
      'warehouse/policies/deny.txt': '',
      'warehouse/policies/main.xml~': '',
      'warehouse/policies/.main.xml.swp': '',
      'warehouse/policies/#main.xml#': '',
    },
  });
  fs.symlinkSync('a.xml', library.file('documents/open/link.xml'));
  await library.cbac.reload();
  const { code, faults } = library.problems.at(-1);
  expect(code).toBe('ERR_CBAC_WARNING');
  expect(faults.map(({ message }) => message)).toEqual([
    expect.stringMatching(/stray file "policies\/deny.txt"/),
    expect.stringMatching(/"physcs" is no document id/),
    expect.stringMatching(/"absent" matches no folder/),
    expect.stringMatching(/"open\/typo.xml" matches no file/),
    expect.stringMatching(/"open\/link.xml" is a link/),
  ]);
});
