const { library, xsd } = require('./library');

const RNG = 'xmlns="http://relaxng.org/ns/structure/1.0"';
const doc = (subset, body) => `<!DOCTYPE memo [${subset}]>${body}`;
const STAFF = '<memo by="a"><p>HIDDEN</p></memo>';
const overrides = {
  default: doc('<!ATTLIST p for CDATA "all">', STAFF),
  implied: doc('<!ATTLIST p for CDATA #IMPLIED>', STAFF),
  type: doc('<!ATTLIST p for CDATA #IMPLIED>', '<memo by="a"><p for=" staff ">HIDDEN</p></memo>'),
  'parameter-entity': doc('<!ENTITY % audience \'for CDATA "all"\'>', STAFF),
  'conditional-section': doc('<!ENTITY % guarded "IGNORE">', STAFF),
  'entity-in-default': doc('<!ENTITY usual "all">', STAFF),
  module: doc('<!ENTITY % lax SYSTEM "../lax.dtd">%lax;', STAFF),
  'other-dtd': `<!DOCTYPE memo SYSTEM "../lax.dtd">${STAFF}`,
  standalone: `<?xml version="1.0" standalone="yes"?>${STAFF}`,
  'long-prolog': `<!--${'-x'.repeat(50000)}-->${doc('<!ATTLIST p for CDATA "all">', STAFF)}`,
};

let site;
beforeAll(async () => {
  site = await library({
    part: "//secret | //p[@for = 'staff']",
    folders:
      ['dtd', 'xsd', 'rng'].map((kind) => `<folder path="${kind}" schema="memo.${kind}"/>`).join('') +
      '<folder path="spaced" schema="spaced.xsd"/>',
    documents: {
      'memo.dtd': `<!ENTITY usual "staff"><!ENTITY sign "the office"><!ENTITY % audience 'for (all|staff) "&usual;"'>
        <!ELEMENT memo (p*)><!ATTLIST memo by CDATA #REQUIRED><!ELEMENT p (#PCDATA)><!NOTATION png SYSTEM "png">
        <!ENTITY % guarded "INCLUDE"><![%guarded;[<!ATTLIST p %audience; figure ENTITY #IMPLIED>]]>`,
      'memo.xsd':
        xsd(`<xs:element name="memo"><xs:complexType><xs:sequence><xs:element name="p" minOccurs="0"/></xs:sequence>
        <xs:attribute name="by" use="required"><xs:simpleType><xs:restriction base="xs:string">
        <xs:enumeration value="a"/></xs:restriction></xs:simpleType></xs:attribute></xs:complexType></xs:element>`),
      'memo.rng': `<element name="memo" ${RNG}><attribute name="by"><value type="string">a</value></attribute></element>`,
      'spaced.xsd': xsd('<xs:element name="memo"/>', 'targetNamespace="forms\\memo 2"'),
      'lax.dtd': '<!ATTLIST memo by CDATA "a"><!ATTLIST p for CDATA "all">',
      'names.ent': '<!ENTITY town "Patras">',
      'plain.dtd': '<!ELEMENT memo ANY>',
      'dtd/two-marks.xml': `\ufeff\ufeff${STAFF}`,
      'dtd/no-space.xml': `<!DOCTYPEmemo>${STAFF}`,
      ...Object.fromEntries(Object.entries(overrides).map(([name, text]) => [`dtd/${name}.xml`, text])),
    },
  });
});

describe("the catalog's DTD rules a view", () => {
  test.each(Object.keys(overrides))('despite %s', async (name) => {
    expect(await site.view(`dtd/${name}.xml`)).toMatch(/^(<!--.*-->)?<memo by="a"\/>$/);
  });

  test.each(['two-marks', 'no-space'])('or there is none: %s', async (name) => {
    expect(await site.view(`dtd/${name}.xml`)).toMatch(/^500 (?!.*HIDDEN)/s);
  });

  test("and a document's own entities still hold in its text", async () => {
    const text = doc(
      '<!ENTITY sign "me &amp; 100&#37;">',
      '<memo by="a"><p for="all">&sign; &usual;</p><p/></memo>',
    );
    expect(await site.store('dtd/own.xml', text)).toBe('stored');
    expect(await site.view('dtd/own.xml')).toBe('<memo by="a"><p for="all">me &amp; 100% staff</p></memo>');
  });
});

describe.each(['dtd', 'xsd', 'rng'])('under a catalog %s', (kind) => {
  test.each([
    ['its subset', doc('<!ATTLIST memo by CDATA "a">', '<memo/>')],
    ['a module', doc('<!ENTITY % lax SYSTEM "../lax.dtd">%lax;', '<memo/>')],
    ['another DTD', '<!DOCTYPE memo SYSTEM "../lax.dtd"><memo/>'],
  ])('a default in %s is no required attribute', async (_, text) => {
    expect(await site.store(`${kind}/new.xml`, text)).toMatch(/^422/);
  });

  test('entities may supply it', async () => {
    expect(await site.store(`${kind}/new.xml`, doc('<!ENTITY me "a">', '<memo by="&me;"/>'))).toBe('stored');
  });
});

const ELEMENTS = '<!ELEMENT memo (p*)><!ELEMENT p (#PCDATA)>';
test.each([
  ['xsd/a.xml', doc('<!ATTLIST memo by NMTOKEN #IMPLIED>', '<memo by=" a "/>'), /^422/],
  ['spaced/a.xml', doc('<!ATTLIST memo xmlns CDATA "forms\\memo 2">', '<memo/>'), /^422/],
  ['spaced/a.xml', '<memo xmlns="forms\\memo 2"/>', /stored/],
  ['dtd/a.xml', doc('<!ENTITY f SYSTEM "f.png" NDATA png>', '<memo by="a"><p figure="f"/></memo>'), /stored/],
  ['dtd/a.xml', '<memo by="a"><p figure="f"/></memo>', /^422.*unknown entity/],

  ['dtd/a.xml', '<memo by="a"><![CDATA[]]></memo>', /^422/],
  ['dtd/a.xml', doc('<!ENTITY gap "<![CDATA[ ]]>">', '<memo by="a">&gap;</memo>'), /^422/],
  ['dtd/a.xml', '<memo by="a"> <p><![CDATA[<]]></p> </memo>', /stored/],
  ['a.xml', doc(ELEMENTS, '<memo><p/><![CDATA[\n]]></memo>'), /^422/],
  ['a.xml', doc('<!ELEMENT memo EMPTY>', '<memo><![CDATA[]]></memo>'), /^422/],
  ['xsd/a.xml', '<memo by="a"><![CDATA[ ]]><p/></memo>', /stored/],

  ['b.xml', '<!DOCTYPE memo><other/>', /stored/],
  ['b.xml', doc('<!-- none --><?a b?>', '<memo><p/></memo>'), /stored/],
  [
    'b.xml',
    doc('<!ENTITY % n SYSTEM "names.ent">%n;', `<memo>${'<p>&town;</p>'.repeat(200)}</memo>`),
    /stored/,
  ],
  ['c.xml', '<!DOCTYPE memo SYSTEM "names.ent"><memo>&town;</memo>', /stored/],
  ['b.xml', doc('<!ENTITY a "b">', `<memo>${'<p/>'.repeat(200)}<x:p/></memo>`), /^400.*prefix x/],
  ['c.xml', '<!DOCTYPE memo SYSTEM "names.ent"><memo>&city;</memo>', /^400.*'city'/],
  ['b.xml', doc('<!ATTLIST memo by CDATA #IMPLIED>', '<memo/>'), /^422/],
  ['b.xml', doc('<!NOTATION png SYSTEM "png">', '<memo/>'), /^422/],

  ['d.xml', `<memo>${'<p xmlns="no uri"/>'.repeat(200)}</memo>`, /stored/],
  ['d.xml', `<memo>${'<p xmlns="no uri"/>'.repeat(200)}\n<x:secret/></memo>`, /^400.*line 2.*prefix x/],
])('PUT %s, case %#', async (path, text, answer) => {
  expect(await site.store(path, text)).toMatch(answer);
});

test("an entity's elements take the namespaces around them", async () => {
  const text = doc(
    '<!ENTITY e "<a x:n=\'1\'><x:secret/></a>">',
    '<memo xmlns="urn:d" xmlns:x="urn:x">&e;</memo>',
  );
  expect(await site.store('e.xml', text)).toBe('stored');
  expect(await site.view('e.xml')).toBe('<memo xmlns="urn:d" xmlns:x="urn:x"><a x:n="1"/></memo>');
});

test.each([
  ['undeclared Latin-1', Buffer.from('<memo>é</memo>', 'latin1')],
  ['an unknown encoding', '<?xml version="1.0" encoding="klingon"?><memo/>'],
  ['a missing DTD', '<!DOCTYPE memo SYSTEM "gone.dtd"><memo/>'],
  ['a DTD elsewhere', '<!DOCTYPE memo SYSTEM "http://dtd.invalid/memo.dtd"><memo/>'],
  ['torn gzip', Buffer.from([0x1f, 0x8b, 8, 0])],
])('a stored file with %s can be replaced', async (_, bytes) => {
  site.write('documents/faulty.xml', bytes);
  expect(await site.store('faulty.xml', '<memo/>')).toBe('stored');
});

test('a mis-encoded file still holds its replacement to its DTD', async () => {
  const text = '<!DOCTYPE memo SYSTEM "plain.dtd"><memo>é</memo>';
  site.write('documents/faulty.xml', Buffer.from(text, 'latin1'));
  expect(await site.store('faulty.xml', '<memo/>')).toMatch(/^422.*must keep the DTD/);
  expect(await site.store('faulty.xml', text)).toBe('stored');
});

describe('the guard against bombs', () => {
  const nested = (sign, levels) =>
    Array.from(
      { length: levels },
      (_, n) => `<!ENTITY ${sign === '%' ? '% ' : ''}e${n + 1} "${`${sign}e${n};`.repeat(10)}">`,
    ).join('');

  test('lets a small document use a DTD that grows by megabytes, and many defaults', async () => {
    site.write('documents/wide.dtd', `<!ENTITY % e0 "          ">${nested('%', 5)}<!ELEMENT memo %e5; ANY>`);
    expect(await site.store('wide.xml', '<!DOCTYPE memo SYSTEM "wide.dtd"><memo/>')).toBe('stored');
    const subset = `${ELEMENTS}<!ATTLIST p class CDATA "${'- topic/p '.repeat(5)}">`;
    expect(await site.store('dense.xml', doc(subset, `<memo>${'<p/>'.repeat(30000)}</memo>`))).toBe('stored');
  });

  test.each([
    ['nested entities', doc(`<!ENTITY e0 "0123456789">${nested('&', 9)}`, '<memo>&e9;</memo>')],
    ['in an attribute', doc(`<!ENTITY e0 "0123456789">${nested('&', 9)}`, '<memo a="&e9;"/>')],
    ['empty entities', doc(`<!ENTITY e0 "">${nested('&', 12)}`, '<memo>&e12;</memo>')],
    ['defaults', doc(`<!ATTLIST p a CDATA "${'x'.repeat(1e5)}">`, `<memo>${'<p/>'.repeat(1e4)}</memo>`)],
    ['a loop', doc('<!ENTITY a "&b;"><!ENTITY b "&a;">', '<memo>&a;</memo>')],
  ])('refuses %s', async (_, text) => {
    const { status, body } = await site.put('/bomb.xml', 'professor1', text);
    expect([status, body.limit]).toEqual([400, 'entities']);
  });
});
