const fs = require('node:fs');
const { gzipSync } = require('node:zlib');
const { library, XI } = require('./library');

const include = (href, more = '') => `<xi:include href="${href}" ${more}/>`;
const ms = (body, attributes = '') => `<ms ${XI} ${attributes}>${body}</ms>`;
const entities = (...names) =>
  `<!DOCTYPE ms [${names.map((name) => `<!ENTITY ${name} SYSTEM "${name}.xml">`).join('')}]>`;
const chain = (length, times) =>
  Object.fromEntries(
    Array.from({ length }, (_, n) => [
      `${n}.xml`,
      ms(n + 1 < length ? include(`${n + 1}.xml`).repeat(times) : ''),
    ]),
  );

// Each is a work in a folder of its own: the document, its other files, and what comes of them.
const expansions = {
  text: [
    ms(`a${include('t.txt', 'parse="text"')}${include('l.txt', 'parse="text" encoding="ISO-8859-1"')}z`),
    { 't.txt': '\ufeff<&>\r\n', 'l.txt': Buffer.from('é', 'latin1') },
    '<ms>a&lt;&amp;&gt;\néz</ms>',
  ],
  root: [`<xi:include ${XI} href="a.xml.gz"/>`, { 'a.xml.gz': gzipSync('<!--c--><a/>') }, '<!--c--><a/>'],
  names: [
    ms(include('%C3%A9 1.xml')),
    { 'e\u0301 1.xml': Buffer.from('\ufeff<é/>', 'utf16le') },
    '<ms><é/></ms>',
  ],
  namespaces: [
    ms(include('a.xml') + include('b.xml') + include('c.xml', 'xpointer="x"'), 'xmlns="urn:d"'),
    { 'a.xml': '<a/>', 'b.xml': '<b xmlns="urn:d"/>', 'c.xml': '<c xmlns:p="urn:p"><p:x id="x"/></c>' },
    '<ms xmlns="urn:d"><a xmlns=""/><b/><p:x xmlns="" xmlns:p="urn:p" id="x"/></ms>',
  ],
  pointers: [
    ms(
      [
        'key',
        'element(key/2)',
        'element(/1/9) element(/1/1/1)',
        'xmlns(n=urn:n)xpointer(//n:c[. = "^)"]/text())',
      ]
        .map((pointer) => include('a.xml', `xpointer='${pointer}'`))
        .join(''),
    ),
    { 'a.xml': '<!DOCTYPE a [<!ATTLIST s k ID #IMPLIED>]><a><s k="key"><b/><c xmlns="urn:n">)</c></s></a>' },
    '<ms><s k="key"><b/><c xmlns="urn:n">)</c></s><c xmlns="urn:n">)</c><b/>)</ms>',
  ],
  'pointer-through-include': [
    ms(include('a.xml', 'xpointer="deep"')),
    { 'a.xml': ms(include('b.xml')), 'b.xml': '<b><c xml:id="deep"/></b>' },
    '<ms><c xml:id="deep"/></ms>',
  ],
  'pointer-into-itself': [
    ms(`<a id="a">1</a><xi:include xpointer="a"/>${include('ms.xml', 'xpointer="a"')}`),
    {},
    `<ms>${'<a id="a">1</a>'.repeat(3)}</ms>`,
  ],
  fallbacks: [
    ms(`<xi:include href="no.xml"><xi:fallback>1<xi:include href="a.xml" xpointer="no"><xi:fallback>2</xi:fallback>
      </xi:include></xi:fallback></xi:include><xi:include href="a.xml"><xi:fallback>3</xi:fallback></xi:include>`),
    { 'a.xml': '<a/>' },
    '<ms>12<a/></ms>',
  ],
  bases: [
    ms(['a', 'in/b', 'in/c', 'in/d'].map((name) => include(`${name}.xml`)).join('')),
    {
      'a.xml': '<a href="a.png"/>',
      'in/b.xml': '<b href="#x" url="http://x.invalid/" target="fig.1"/>',
      'in/c.xml': `<c ${XI}><g url="c.png"/>${include('../a.xml')}${include('b.xml')}</c>`,
      'in/d.xml': `<d ${XI} xml:base="../">${include('a.xml')}</d>`,
    },
    '<ms><a href="a.png"/><b href="#x" url="http://x.invalid/" target="fig.1"/><c xml:base="in/c.xml"><g url="c.png"/>' +
      '<a href="a.png" xml:base="../a.xml"/><b href="#x" url="http://x.invalid/" target="fig.1"/></c>' +
      '<d xml:base="./"><a href="a.png"/></d></ms>',
  ],
  entities: [
    entities('a', 'b', 'unused') + ms('1&a;4&b;', 'xmlns="urn:d" xmlns:l="urn:l"'),
    {
      'a.xml': `<?xml encoding="UTF-8"?>2<p l:n="x">&b;${include('c.xml')}</p>3`,
      'b.xml': 'b',
      'c.xml': '<c xmlns="urn:d"/>',
    },
    '<ms xmlns="urn:d" xmlns:l="urn:l">12<p l:n="x">b<c/></p>34b</ms>',
  ],
  defaults: [
    `<!DOCTYPE ms [<!ATTLIST a of CDATA "work">]>${ms(include('a.xml'))}`,
    {
      'a.xml':
        '<!DOCTYPE a [<!ATTLIST a own CDATA "yes"><!ENTITY e "e">]><a>&e;<![CDATA[]]]]><![CDATA[>]]></a>',
    },
    '<ms><a own="yes" of="work">e]]&gt;</a></ms>',
  ],
};

const refusals = {
  outside: [
    ms('<xi:include href="../private.xml"><xi:fallback/></xi:include>'),
    {},
    /"private.xml", which is not among/,
  ],
  'outside-text': [ms(include('../private.xml', 'parse="text"')), {}, /not among/],
  'outside-base': [ms(include('private.xml'), 'xml:base="../"'), {}, /not among/],
  'outside-entity': ['<!DOCTYPE ms [<!ENTITY e SYSTEM "../private.xml">]><ms>&e;</ms>', {}, /not among/],
  link: [ms(include('link.xml')), {}, /not among/],
  url: [ms(include('http://x.invalid/a.xml')), {}, /x\.invalid.*not among/],
  missing: [ms(include('a.xml')), {}, /"missing\/ms.xml" includes "missing\/a.xml", which is not found/],
  torn: [ms(include('a.xml')), { 'a.xml': '<a>\n<b></a>' }, /torn\/a.xml, line 2/],
  binary: [ms(include('a.png', 'parse="text"')), { 'a.png': Buffer.from([0x89, 0]) }, /included as text/],
  pointless: [ms(include('a.xml', 'xpointer="x"')), { 'a.xml': '<a/>' }, /selects nothing/],
  attribute: [
    ms(include('a.xml', 'xpointer="xpointer(//@b)"')),
    { 'a.xml': '<a b="c"/>' },
    /such as an attribute/,
  ],
  'bad-pointer': [
    ms(include('a.xml', 'xpointer="xpointer(1 +)"')),
    { 'a.xml': '<a/>' },
    /cannot be evaluated/,
  ],
  'value-pointer': [
    ms(include('a.xml', 'xpointer="xpointer(1)"')),
    { 'a.xml': '<a/>' },
    /cannot be evaluated/,
  ],
  'open-instruction': [entities('a') + ms('&a;'), { 'a.xml': '<?pi ' }, /not closed/],
  loop: [
    ms(include('a.xml')),
    { 'a.xml': ms(include('ms.xml')) },
    /loop: "loop\/ms.xml" includes "loop\/a.xml" includes/,
  ],
  'pointer-loop': [ms('<a id="a"><xi:include xpointer="a"/></a>'), {}, /loop/],
  'entity-loop': [entities('a') + ms('&a;'), { 'a.xml': '&a;' }, /loop/],
  nested: [ms(include('0.xml')), chain(45, 1), /"limit":"includes".*nest past/s],
  bomb: [
    ms(include('0.xml')),
    { ...chain(8, 10), '7.xml': `<a>${'x'.repeat(20000)}</a>` },
    /"limit":"includes"/,
  ],
  deep: [ms(include('a.xml')), { 'a.xml': '<a>'.repeat(256) + '</a>'.repeat(256) }, /"limit":"depth"/],
};

// student1 is denied h.xml, and whatever follows the text "12".
const omissions = {
  'merged-text': [entities('h') + ms('1&h;<a/><b/>&h;x&h;'), { 'h.xml': '2' }, '<ms>1<b/>x</ms>'],
  within: [
    ms(`<b/>${include('h.xml')}${include('a.xml')}`),
    { 'h.xml': ms(include('a.xml')), 'a.xml': '<a/>' },
    '<ms><b/><a/></ms>',
  ],
  predicate: [ms(`<b>${include('h.xml', 'parse="text"')}<a/></b>`), { 'h.xml': '12' }, '<ms><b/></ms>'],
  pointed: [
    ms(include('a.xml', 'xpointer="x"') + include('b.xml', 'xpointer="x"')),
    { 'a.xml': entities('h') + ms('&h;'), 'b.xml': ms(include('h.xml')), 'h.xml': '<h><i id="x"/></h>' },
    '<ms/>',
  ],
};

const filed = [
  `<!-- about -->\n${ms(`\n${include('a.xml')}`)}`,
  { 'a.xml': '<!DOCTYPE p [<!ATTLIST p for CDATA "all">]><p>HIDDEN</p>' },
];
const typed = [ms(include('a.xml')), { 'a.xml': '<p by="a"/>' }];
const works = Object.entries({ ...expansions, ...refusals, ...omissions, filed, typed });

let site;
beforeAll(async () => {
  const files = works.flatMap(([name, [document, others]]) =>
    Object.entries({ ...others, 'ms.xml': document }).map(([file, bytes]) => [`${name}/${file}`, bytes]),
  );
  site = await library({
    part: "//a[preceding-sibling::text() = '12'] | //p[@for = 'staff']",
    catalog: works.map(([name]) => `<work document="${name}/ms.xml" fragments="${name}"/>`).join(''),
    folders: '<document path="filed/ms.xml" schema="ms.dtd"/><document path="typed/ms.xml" schema="ms.rng"/>',
    policies: Object.keys(omissions)
      .map((name) => `<deny id="${name}" type="student" mode="read" document="${name}/h.xml"/>`)
      .join(''),
    documents: {
      ...Object.fromEntries(files),
      'private.xml': '<a>HIDDEN</a>',
      'alone.xml': ms(include('private.xml')),
      'ms.rng': `<element name="ms" xmlns="http://relaxng.org/ns/structure/1.0"><element name="p">
        <attribute name="by"><value type="string">a</value></attribute></element></element>`,
      'ms.dtd': '<!ELEMENT ms (p*)><!ELEMENT p (#PCDATA)><!ATTLIST p for CDATA "staff">',
    },
  });
  fs.symlinkSync('../private.xml', site.file('documents/link/link.xml'));
});

test.each(Object.keys(expansions))('a work expands: %s', async (name) => {
  expect(await site.expanded(`${name}/ms.xml`)).toBe(expansions[name][2]);
});

test.each(Object.keys(refusals))('a work is refused, with the cause: %s', async (name) => {
  const answer = await site.expanded(`${name}/ms.xml`);
  expect(answer).toMatch(/^500 (?!.*HIDDEN)/s);
  expect(answer).toMatch(refusals[name][2]);
});

test.each(Object.keys(omissions))('a denied fragment is left out after parts are tried: %s', async (name) => {
  expect(await site.view(`${name}/ms.xml`)).toBe(omissions[name][2]);
});

test('a document that is no work includes nothing', async () => {
  expect(await site.expanded('alone.xml')).toMatch(/<xi:include href="private.xml"\/>/);
});

test("the catalog's DTD gives a fragment its defaults, whatever the fragment declares", async () => {
  expect(await site.view('filed/ms.xml')).toBe('<!-- about --><ms>\n</ms>');
});

test('a fault is told at its own file and line', async () => {
  expect(await site.store('filed/a.xml', '\n\n<p\nno="1"/>')).toMatch(/^422 .*line 4: .*attribute no/);
  expect(await site.store('filed/ms.xml', filed[0].replace('\n<xi', '\n<p no="1"/><xi'))).toMatch(/line 3: /);
  site.write('documents/filed/a.xml', '\n<p no="1"/>');
  expect(await site.store('filed/ms.xml', filed[0])).toMatch(/^422 .*\(filed\/a.xml, line 2\)/);
});

test.each([
  ['<!DOCTYPE p [<!ENTITY a "a">]><p by="&a;"/>', /stored/],
  ['<!DOCTYPE p [<!ATTLIST p by CDATA "a">]><p/>', /^422/],
  ['<!DOCTYPE p [<!ATTLIST p by NMTOKEN #IMPLIED>]><p by=" a"/>', /^422/],
])("a fragment's DOCTYPE gives the work's schema nothing but entities: %s", async (text, answer) => {
  expect(await site.store('typed/a.xml', text)).toMatch(answer);
});
