const { catalogFile, repository } = require('../helpers/repository');
const { cli } = require('./bin');
const { findingsOf, including, rng, xsd, XSI, xslt } = require('./collection');

const ALL = '<topic name="all"><folder path="."/></topic>';
const check = (catalog, documents, more) => findingsOf(repository({ catalog, documents, ...more }));
const found = (kind, file, ...words) => ({
  kind,
  file,
  text: expect.stringMatching(new RegExp(words.map((word) => `(?=.*${word})`).join(''))),
});
const brief = (findings) =>
  findings.map(({ kind, file, message, hint }) => ({ kind, file, text: `${message} ${hint}` }));

describe('a file that a document includes', () => {
  const TOPICS = '<topic name="mss"><folder path="."/></topic><topic name="pages"><folder path="a"/></topic>';
  const WORK = '<work document="a.xml" fragments="a"/>';
  const documents = {
    'a.xml': including('ms', 'a/1.xml', 'a/2.xml'),
    'a/1.xml': '<p><s/></p>',
    'a/2.xml': '<p/>',
  };
  const policy = (effect, type, topic, more = '') =>
    `<${effect} id="${effect}-${type}-${topic}" type="${type}" mode="read" topic="${topic}" ${more}/>`;
  const everything = policy('allow', 'member', '*');
  const warnings = async (repo) => (await findingsOf(repo)).filter(({ kind }) => kind === 'open-fragment');

  test.each([
    ['the document is shut', policy('allow', 'anyone', 'pages')],
    [
      'a part deny lies in the included text',
      everything + policy('deny', 'student', 'mss', 'part="/ms/p/s"'),
    ],
    [
      'an address shuts the document',
      everything + policy('deny', 'member', 'mss', `when="request.ip within ('10.0.0.0/8')"`),
    ],
    [
      'a value shuts it',
      policy('allow', 'student', 'pages') + policy('allow', 'student', 'mss', 'when="subject.semester > 2"'),
    ],
    [
      'two credentials of one person do',
      everything.replaceAll('member', 'student') + policy('deny', 'secretary', 'mss'),
      { both1: '<student/><secretary/>' },
    ],
  ])('is warned of where %s, until the line in the hint is added', async (_, policies, users = {}) => {
    const repo = repository({ catalog: TOPICS, documents, policies, users });
    expect(await warnings(repo)).toMatchObject([{ file: 'a.xml', hint: `Add to catalog.xml: ${WORK}` }]);
    repo.write('warehouse/catalog.xml', catalogFile(WORK + TOPICS));
    expect(await warnings(repo)).toEqual([]);
  });

  test.each([everything, policy('allow', 'student', 'pages') + policy('allow', 'member', 'mss')])(
    'is not warned of where its readers get the document whole',
    async (policies) => expect(await check(TOPICS, documents, { policies })).toEqual([]),
  );
});

test('a work is checked whole, and a fault in a fragment is put there', async () => {
  const book = (name) =>
    `<!DOCTYPE b [<!ELEMENT b (c*)><!ELEMENT c EMPTY><!ENTITY e SYSTEM "${name}/1.xml">]><b>&e;</b>`;
  const works = ['sound', 'broken', 'own']
    .map((name) => `<work document="${name}.xml" fragments="${name}"/>`)
    .join('');
  const findings = await check(
    `${works}<work document="x.xml" fragments="y.xml"/><work document="y.xml" fragments="x.xml"/>
    <topic name="all"><folder path="."/><folder path="own" schema="d.rng"/></topic>`,
    {
      ...{
        'sound.xml': book('sound'),
        'sound/1.xml': '<c/><c/>',
        'broken.xml': book('broken'),
        'broken/1.xml': '<c/>\n</d>',
      },
      ...{
        'own.xml': book('own'),
        'own/1.xml': '<c/>',
        'd.rng': rng('d'),
        'loose.xml': book('loose'),
        'loose/1.xml': '<c/>',
      },
      ...{ 'x.xml': including('x', 'y.xml'), 'y.xml': including('y', 'x.xml') },
    },
  );
  const byFile = Object.fromEntries(findings.toReversed().map((one) => [one.file, one]));
  expect(Object.keys(byFile).sort()).toEqual(['broken/1.xml', 'loose.xml', 'own/1.xml', 'x.xml', 'y.xml']);
  expect(byFile['broken/1.xml']).toMatchObject({ line: 2, message: expect.stringContaining('"broken.xml"') });
  expect(byFile['loose.xml'].hint).toContain('<work document="loose.xml" fragments="loose"/>');
});

test('a schema that nothing validates by is named, with what to do', async () => {
  const card = `<card ${XSI} xsi:noNamespaceSchemaLocation="http://x.example/card.xsd"/>`;
  const findings = await check(
    '<topic name="all"><folder path="."/><folder path="bound" schema="card.xsd"/><folder path="free" schema="none"/></topic>',
    {
      ...{ 'card.xsd': xsd('<xs:element name="card"/>'), 'my poem.rnc': 'element poem { text }' },
      ...{ 'a.xml': card, 'bound/a.xml': card, 'free/a.xml': card },
      'b.xml': '<?xml-model href="my%20poem.rnc"?><poem/>',
      'c.xml': '<?xml-model href="gone.rng"?><poem/>',
    },
  );
  expect(brief(findings)).toEqual([
    found('unused-schema', 'a.xml', 'add schema="card.xsd"'),
    found('unused-schema', 'b.xml', "trang 'my poem.rnc' 'my poem.rng'"),
    found('unused-schema', 'c.xml', 'gone.rng', 'Put a copy'),
  ]);
});

test('a missing module is named with its asker; an unused DTD only warns, and HTML says nothing', async () => {
  const asking = (name) => `<!ENTITY % m SYSTEM "${name}">%m;`;
  const findings = await check(
    '<topic name="all"><folder path="."/><folder path="items" schema="item.xsd"/></topic>',
    {
      ...{
        'a.xml': '<!DOCTYPE a SYSTEM "a.dtd"><a/>',
        'a.dtd': asking('b.mod'),
        'b.mod': asking('c.mod').replaceAll('m;', 'n;').replace('% m', '% n'),
      },
      'item.xsd': xsd('<xs:include schemaLocation="types.xsd"/>'),
      'types.xsd': xsd('<xs:import namespace="urn:x" schemaLocation="http://x.example/x.xsd"/>'),
      ...{
        'items/a.xml': '<item/>',
        'items/tidy.html': '<html/>',
        'items/loose.html': '<p>a<br>',
        'README.md': '<p>\n# A',
      },
      'spare.dtd': '<!ELEMENT a (%undefined;)>',
    },
  );
  expect(brief(findings)).toEqual([
    found('unused-dtd', 'spare.dtd', 'nothing uses'),
    ...['a.dtd', 'a.xml'].map((file) => found('invalid-document', file, 'c.mod', 'b.mod')),
    found('invalid-document', 'item.xsd', 'http://x.example/x.xsd', 'types.xsd'),
  ]);
});

test('stylesheets are tried, and an accept that does nothing is named', async () => {
  const topic = (name, more) => `<topic name="${name}" ${more}><folder path="${name}"/></topic>`;
  const findings = await check(
    topic('a', 'stylesheet="a/1.xsl" accept=".png"') +
      topic('b', 'stylesheet="b/2.xsl" accept=".png .svg"') +
      topic('c', 'accept=".pdf"'),
    { 'a/1.xsl': xslt('1.0'), 'b/2.xsl': xslt('2.0'), 'c/a.xml': '<a/>' },
    {
      policies: ['a', 'b']
        .map((id) => `<allow id="${id}" type="member" mode="read write" topic="${id}"/>`)
        .join(''),
    },
  );
  expect(brief(findings)).toEqual([
    found('idle-accept', expect.stringContaining('catalog.xml'), '"b"', 'Remove .svg'),
    found('idle-accept', expect.stringContaining('catalog.xml'), '"c"', 'no policy'),
    found('stylesheet', 'b/2.xsl', '1.0'),
  ]);
});

test('warnings are printed one to a cause, and --json has each', async () => {
  const documents = Object.fromEntries(
    Array.from({ length: 12 }, (_, at) => [
      `item${at}.xml`,
      `<d year="about ${at}" level="${'xy'[at % 2]}"/>`,
    ]),
  );
  const properties =
    '<property name="year" kind="integer" select="/d/@year"/><property name="level" values="xa|ya" select="/d/@level"/>';
  const repo = repository({ catalog: properties + ALL, documents });
  const { stdout } = await cli(repo)('check');
  expect(stdout.match(/document\.\w+|12 in all|and 7 more|24 warnings/g)).toEqual([
    ...[
      'document.year',
      '12 in all',
      'and 7 more',
      'document.level',
      '12 in all',
      'and 7 more',
      '24 warnings',
    ],
  ]);
  expect(await findingsOf(repo)).toHaveLength(24);
});
