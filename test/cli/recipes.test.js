const fs = require('node:fs');
const { example } = require('../helpers/docs');
const { catalogFile } = require('../helpers/repository');
const { site } = require('../helpers/site');
const { findingsOf, initialised, linesOf, oasis, rng, XI, xsd, XSI } = require('./collection');

const PAGE = 'docs/collections.md';
const elements = (names, content = 'ANY') =>
  names
    .split(' ')
    .map((name) => `<!ELEMENT ${name} ${content}>`)
    .join('');
const ANY = '<xs:sequence><xs:any processContents="lax" minOccurs="0" maxOccurs="unbounded"/></xs:sequence>';
const TEI = 'xmlns="http://www.tei-c.org/ns/1.0"';
const EAD = 'http://ead3.archivists.org/schema/';
const [METS, XLINK] = ['http://www.loc.gov/METS/', 'http://www.w3.org/1999/xlink'];

// Each has small stand-ins for the real schemas. `spoil` makes the document at `path`, or its `fragment`, invalid.
const RECIPES = {
  JATS: {
    path: 'articles/a.xml',
    spoil: ['<body>', '<body><stray/>'],
    anonymous: 'SHOWN',
    documents: {
      'dtd/JATS-journalpublishing1-3.dtd': '<!ENTITY % m SYSTEM "modules.ent">%m;',
      'dtd/modules.ent': elements('article front pub-date year body'),
      'articles/a.xml': `<!DOCTYPE article PUBLIC "-//NLM//DTD JATS//EN" "http://jats.nlm.nih.gov/publishing/1.3/JATS-journalpublishing1-3.dtd">
        <article><front>SHOWN<pub-date><year>2031</year></pub-date></front><body>HIDDEN</body></article>`,
      'articles/figures/1.png': Buffer.from('89504e47', 'hex'),
    },
    expected: ['part-on-non-xml', 'part-on-non-xml'],
  },
  TEI: {
    path: 'editions/letters.xml',
    fragment: 'editions/letters/1.xml',
    spoil: [/div/g, 'stray'],
    anonymous: 'folio',
    documents: {
      'shared/tei_all.rng': rng(
        'TEI',
        `<element name="teiHeader"><element name="taxonomy"><text/></element></element>
        <oneOrMore><element name="div"><mixed><element name="note"><attribute name="type"/><text/></element></mixed></element></oneOrMore>`,
        'ns="http://www.tei-c.org/ns/1.0"',
      ),
      'shared/taxonomy.xml': `<taxonomy ${TEI}>folio</taxonomy>`,
      'editions/letters.xml': `<?xml-model href="http://www.tei-c.org/release/xml/tei/custom/schema/relaxng/tei_all.rng"?>
        <TEI ${TEI} ${XI}><teiHeader><xi:include href="../shared/taxonomy.xml"/></teiHeader><xi:include href="letters/1.xml"/></TEI>`,
      'editions/letters/1.xml': `<div ${TEI}>SHOWN<note type="private">HIDDEN</note></div>`,
    },
  },
  EAD: {
    path: 'aids/a.xml',
    spoil: [/(?<=<\/?)ead/g, 'stray'],
    anonymous: 'SHOWN',
    documents: {
      'schema/ead3.xsd': xsd(
        `<xs:element name="ead"><xs:complexType>${ANY}</xs:complexType></xs:element>`,
        `targetNamespace="${EAD}"`,
      ),
      'aids/a.xml': `<ead xmlns="${EAD}" ${XSI} xsi:schemaLocation="${EAD} https://www.loc.gov/ead/ead3.xsd">
        <did>SHOWN</did><acqinfo audience="internal">HIDDEN</acqinfo></ead>`,
    },
  },
  DocBook: {
    path: 'guide/guide.xml',
    fragment: 'guide/one.xml',
    spoil: ['<remark>', '<stray/><remark>'],
    documents: {
      'docbook/catalog.xml': `<!DOCTYPE catalog PUBLIC "-//OASIS//DTD Entity Resolution XML Catalog V1.0//EN" "http://www.oasis-open.org/committees/entity/release/1.0/catalog.dtd">
        ${oasis('<public publicId="-//OASIS//DTD DocBook XML V4.5//EN" uri="4.5.dtd"/>')}`,
      'docbook/4.5.dtd': `${elements('book chapter remark')}<!ENTITY mdash "&#x2014;">`,
      'guide/guide.xml': `<!DOCTYPE book PUBLIC "-//OASIS//DTD DocBook XML V4.5//EN" "http://www.oasis-open.org/docbook/xml/4.5/docbookx.dtd"
        [<!ENTITY one SYSTEM "one.xml"><!ENTITY two SYSTEM "two.xml">]><book>&one;&two;</book>`,
      'guide/one.xml': '<chapter>SHOWN&mdash;<remark>HIDDEN</remark></chapter>',
      'guide/two.xml': '<chapter/><chapter/>',
    },
  },
  DITA: {
    path: 'topics/a.dita',
    spoil: ['SHOWN', '<stray/>'],
    documents: {
      'doctypes/catalog.xml': oasis(
        '<nextCatalog catalog="gone/catalog.xml"/><nextCatalog catalog="base/catalog.xml"/>',
      ),
      'doctypes/base/catalog.xml': oasis('<public publicId="-//OASIS//DTD DITA Topic//EN" uri="base.dtd"/>'),
      'doctypes/base/base.dtd': `${elements('topic query')}<!ATTLIST query class CDATA "+ topic/draft-comment review-d/query ">`,
      'topics/a.dita':
        '<!DOCTYPE topic PUBLIC "-//OASIS//DTD DITA Topic//EN" "topic.dtd"><topic>SHOWN<query>HIDDEN</query></topic>',
    },
  },
  METS: {
    path: 'records/a.xml',
    spoil: ['x:href="HIDDEN"', ''],
    documents: {
      'xsd/xlink.xsd': xsd('<xs:attribute name="href" type="xs:anyURI"/>', `targetNamespace="${XLINK}"`),
      'xsd/mets.xsd': xsd(
        `<xs:import namespace="${XLINK}" schemaLocation="http://www.loc.gov/standards/xlink/xlink.xsd"/>
        <xs:element name="mets"><xs:complexType>${ANY}</xs:complexType></xs:element>
        <xs:element name="FLocat"><xs:complexType><xs:attribute ref="x:href" use="required"/></xs:complexType></xs:element>`,
        `targetNamespace="${METS}" xmlns:x="${XLINK}"`,
      ),
      'records/a.xml': `<mets xmlns="${METS}" xmlns:x="${XLINK}" ${XSI}
        xsi:schemaLocation="http://www.loc.gov/mods/v3 mods.xsd ${METS} http://www.loc.gov/standards/mets/mets.xsd">
        <fileGrp USE="master"><FLocat x:href="HIDDEN"/></fileGrp><fileGrp USE="access"><FLocat x:href="SHOWN"/></fileGrp></mets>`,
    },
  },
};

test.each(Object.entries(RECIPES))('the recipe for %s', async (heading, recipe) => {
  const { documents, path, fragment, spoil, anonymous, expected = [] } = recipe;
  const [catalog, policies] = [0, 1].map((nth) => example(PAGE, heading, 'xml', nth));
  const { repo, lines, stderr } = await initialised(documents);
  expect([lines(/./), stderr]).toEqual([linesOf(catalog.replace(/.*<!-- yours -->/g, '')), '']);
  repo.write('warehouse/catalog.xml', catalogFile(catalog));
  repo.setPolicies(policies);
  if (anonymous) fs.rmSync(repo.file('warehouse/tests/starter.xml'));
  expect((await findingsOf(repo)).map(({ kind }) => kind)).toEqual(expected);

  const { get, put, status, request } = await site({ repo });
  const { text } = await get(`/${path}`, 'reader1').expect(200, /SHOWN/);
  expect(text).not.toContain('HIDDEN');
  const open = await get(`/${path}`).expect(anonymous ? 200 : 401);
  expect([open.text.includes(anonymous ?? ''), open.text.includes('HIDDEN')]).toEqual([true, false]);
  if (fragment)
    expect([await status(`/${fragment}`), await status(`/${fragment}`, 'reader1')]).toEqual([401, 403]);

  const written = fragment ?? path;
  for (const one of new Set([path, written])) await put(`/${one}`, 'librarian1', documents[one]).expect(204);
  await put(`/${written}`, 'librarian1', documents[written].replace(...spoil)).expect(422);
  const figure = request('put', '/articles/figures/2.png', 'librarian1').type('png');
  if (heading === 'JATS') await figure.send(documents['articles/figures/1.png']).expect(201);
});
