const fs = require('node:fs');
const { eventually } = require('../helpers/site');
const { library, oasis, xsd } = require('./library');

const RNG = 'xmlns="http://relaxng.org/ns/structure/1.0"';
const dtd = (word) => `<!ELEMENT n ANY><!ELEMENT secret ANY><!ENTITY word "${word}">`;
const note = (id) => `<!DOCTYPE n ${id}><n>&word;<secret/></n>`;
const byPublic = (id, system = 'gone.dtd') => `PUBLIC "-//T//${id}//EN" "${system}"`;
const entry = (id, uri) => `<public publicId="-//T//${id}//EN" uri="${uri}"/>`;

let site;
beforeAll(async () => {
  site = await library({
    catalog: `<import catalog="rules/catalog.xml"/><import catalog="rules/second.xml"/>
      <dtd public="-//T//Line//EN" file="rules/b.dtd"/><dtd public="-//T//Words//EN" file="rules/b.dtd"/>
      <dtd system="http://x.invalid/t.rng" file="rules/deep/t.rng"/>`,
    folders:
      '<folder path="xsd" schema="rules/n.xsd"/><folder path="rng" schema="rules/n.rng"/><folder path="lacking" schema="rules/lacking.xsd"/>',
    documents: {
      'rules/catalog.xml': `<!DOCTYPE catalog SYSTEM "http://x.invalid/catalog.dtd">${oasis(`
        <nextCatalog catalog="absent.xml"/><nextCatalog catalog="deep/next.xml"/><nextCatalog catalog="file:///etc/xml/catalog"/>
        ${entry('Plain', 'a.dtd')}${entry('Line', 'a.dtd')}${entry('Twice', 'gone.dtd')}${entry('Twice', 'b.dtd')}
        ${entry('Two words', 'deep/with%20space.dtd')}${entry('Nowhere', 'gone.dtd')}${entry('Modular', 'deep/modular.dtd')}
        ${entry('Out', '../../outside.dtd')}${entry('Link', 'link.dtd')}${entry('Document', '../private.xml')}
        <group prefer="system">${entry('Weak', 'a.dtd')}</group>
        <group xml:base="deep/"><system systemId="http://x.invalid/c.dtd" uri="c.dtd"/></group>
        <rewriteSystem systemIdStartString="http://x.invalid/" rewritePrefix="./"/>
        <rewriteSystem systemIdStartString="http://x.invalid/long/" rewritePrefix="deep/"/>
        <systemSuffix systemIdSuffix="/suffix.dtd" uri="b.dtd"/>
        <delegatePublic publicIdStartString="-//T//Deleg" catalog="deep/delegate.xml"/>
        <uri name="urn:x:types" uri="deep/types.xsd"/>
        <other xmlns="urn:other">${entry('Foreign', 'a.dtd')}</other>`)}`,
      'rules/deep/next.xml': oasis(`${entry('Next', 'c.dtd')}<nextCatalog catalog="../catalog.xml"/>`),
      'rules/deep/delegate.xml': oasis(entry('Delegated', 'c.dtd')),
      'rules/second.xml': oasis(entry('Second', 'b.dtd') + entry('Plain', 'b.dtd')),
      'rules/a.dtd': dtd('a'),
      'rules/b.dtd': dtd('b'),
      'rules/deep/c.dtd': dtd('c'),
      'rules/deep/with space.dtd': dtd('space'),
      'rules/deep/modular.dtd': '<!-- <!ENTITY % m SYSTEM "no.mod"> --><!ENTITY % m SYSTEM "c.dtd">%m;',
      'rules/deep/public.dtd': Buffer.from(`\ufeff<!ENTITY % m ${byPublic('Words')}>%m;`, 'utf16le'),
      'rules/deep/lacking.dtd': '<!ENTITY % m SYSTEM "asks.mod">%m;',
      'rules/deep/asks.mod': '<!ENTITY % n SYSTEM "lost.mod">%n;',
      'rules/n.xsd':
        xsd(`<xs:include schemaLocation="urn:x:types"/><xs:include schemaLocation="deep/digit.xsd"/>
        <xs:element name="n" type="small"/>`),
      'rules/deep/types.xsd': xsd(`<xs:include schemaLocation="digit.xsd"/>
        <xs:simpleType name="small"><xs:restriction base="digit"/></xs:simpleType>`),
      'rules/deep/digit.xsd': `<!DOCTYPE xs:schema PUBLIC "-//W3C//DTD XMLSCHEMA 200102//EN" "XMLSchema.dtd">${xsd(
        '<xs:simpleType name="digit"><xs:restriction base="xs:int"><xs:maxInclusive value="9"/></xs:restriction></xs:simpleType>',
      )}`,
      'rules/lacking.xsd': xsd('<xs:include schemaLocation="deep/asks.xsd"/>'),
      'rules/deep/asks.xsd': xsd('<xs:import namespace="urn:l" schemaLocation="http://y.invalid/l.xsd"/>'),
      'rules/n.rng': `<element name="n" ${RNG}><externalRef href="http://x.invalid/t.rng"/></element>`,
      'rules/deep/t.rng': `<externalRef ${RNG} href="one.rng"/>`,
      'rules/deep/one.rng': `<value ${RNG}>1</value>`,
      'near.dtd': dtd('near'),
      'private.xml': dtd('HIDDEN'),
    },
    files: { 'outside.dtd': dtd('HIDDEN') },
  });
  fs.symlinkSync(site.file('outside.dtd'), site.file('documents/rules/link.dtd'));
});

test.each([
  [byPublic('Plain', 'near.dtd'), 'a'],
  [byPublic('Line'), 'b'],
  [byPublic('Twice'), 'b'],
  [byPublic('Two\n  words'), 'space'],
  [byPublic('Nowhere', 'near.dtd'), 'near'],
  [byPublic('Weak', 'near.dtd'), 'near'],
  [byPublic('Weak'), 'a'],
  [byPublic('Next'), 'c'],
  [byPublic('Delegated'), 'c'],
  [byPublic('Second'), 'b'],
  [byPublic('Modular'), 'c'],
  [byPublic('Plain', 'http://x.invalid/c.dtd'), 'c'],
  ['SYSTEM "http://x.invalid/a.dtd"', 'a'],
  ['SYSTEM "http://x.invalid/long/modular.dtd"', 'c'],
  ['SYSTEM "C:/any/suffix.dtd"', 'b'],
  ['SYSTEM "rules\\deep\\public.dtd"', 'b'],
  [`[<!ENTITY % all ${byPublic('Plain')}>%all;]`, 'a'],
])('%s is found', async (id, word) => {
  fs.rmSync(site.file('documents/n.xml'), { force: true });
  expect(await site.store('n.xml', note(id))).toBe('stored');
  expect(await site.view('n.xml')).toBe(`<n>${word}</n>`);
});

test.each([
  byPublic('Out'),
  byPublic('Link'),
  byPublic('Document'),
  byPublic('Foreign'),
  'SYSTEM "http://x.invalid/../../outside.dtd"',
  'SYSTEM "http://x.invalid/%2e%2e%2f%2e%2e%2foutside.dtd"',
])('%s leads to nothing that may be loaded', async (id) => {
  const name = `${Buffer.from(id).toString('hex')}.xml`;
  site.write(`documents/${name}`, note(id));
  expect(await site.view(name)).toMatch(/^500 (?!.*HIDDEN).*is not found/s);
});

test('a catalog that names its usual DTD is a document like any other', async () => {
  const doctype =
    '<!DOCTYPE catalog PUBLIC "-//OASIS//DTD XML Catalogs V1.1//EN" "http://x.invalid/catalog.dtd">';
  expect(await site.store('spare.xml', doctype + oasis('<secret/>'))).toBe('stored');
  expect(await site.view('spare.xml')).toMatch(/^<catalog [^<]*\/>$/);
});

test('a missing module is named with the file that asks for it', async () => {
  expect(await site.store('m.xml', note('SYSTEM "rules/deep/lacking.dtd"'))).toMatch(
    /^422 .*"rules\/deep\/lost.mod", which "rules\/deep\/asks.mod" asks for/,
  );
});

test('so is a missing import, to the administrator', async () => {
  expect(await site.store('lacking/a.xml', '<n/>')).toMatch(/^500/);
  expect(site.problems.at(-1).message).toContain(
    '"http://y.invalid/l.xsd", which "rules/deep/asks.xsd" asks for',
  );
});

test.each(['xsd', 'rng'])('what a %s imports by URL is found, and its neighbours too', async (kind) => {
  expect(await site.store(`${kind}/a.xml`, '<n>1</n>')).toBe('stored');
  expect(await site.store(`${kind}/a.xml`, '<n>10</n>')).toMatch(/^422/);
});

test.each(['catalog.xml', 'deep/next.xml', 'absent.xml', 'deep/delegate.xml'])(
  'rules/%s is written only under a specific policy',
  async (name) => {
    expect(await site.store(`rules/${name}`, oasis(''))).toMatch(/^403/);
  },
);

test('edits of catalogs are noticed, and a broken one is named', async () => {
  site.write('documents/edited.xml', note(byPublic('Next')));
  site.write('documents/broken.xml', note(byPublic('Second')));
  expect(await site.view('edited.xml')).toBe('<n>c</n>');
  site.write('documents/rules/absent.xml', oasis(entry('Next', 'a.dtd')));
  await eventually(async () => expect(await site.view('edited.xml')).toBe('<n>a</n>'));
  site.write('documents/rules/second.xml', '<catalog>');
  await eventually(async () =>
    expect(await site.view('broken.xml')).toMatch(/^500 .*OASIS catalog "rules\/second.xml" does not parse/s),
  );
});

test('a module of another name loads only by a dtd line, which locks it, and only for writers who may read it', async () => {
  const using = (name) => `<!DOCTYPE n [<!ENTITY % m SYSTEM "${name}">%m;]><n>&word;<secret/></n>`;
  const words = '<!ENTITY word "text">';
  const made = await library({
    catalog: ['a.pen', 'b.dita', 'shut.pen'].map((file) => `<dtd system="${file}" file="${file}"/>`).join(''),
    policies: '<deny id="shut" type="professor" mode="read" document="shut.pen"/>',
    documents: {
      'a.pen': '<!ENTITY % more PUBLIC "-//T//More//EN" "more.ent">%more;',
      ...{ 'more.ent': words, 'b.dita': words, 'c.pen': words, 'shut.pen': words },
      ...{ 'a.xml': using('a.pen'), 'b.xml': using('b.dita'), 'c.xml': using('c.pen') },
    },
  });
  expect(await made.view('a.xml')).toBe('<n>text</n>');
  for (const path of ['b.xml', 'c.xml']) expect(await made.view(path)).toMatch(/^500[^]*may not be loaded/);
  expect(await made.store('new.xml', using('a.pen'))).toBe('stored');
  expect(await made.store('new.xml', using('shut.pen'))).toMatch(/^403/);
  expect(await made.store('a.pen', '<n/>')).toMatch(/^403/);
});
