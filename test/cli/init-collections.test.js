const { gzipSync } = require('node:zlib');
const { findingsOf, including, initialised, oasis, rng, XI, xsd, XSI, xslt } = require('./collection');

const work = (document, fragments) => `<work document="${document}" fragments="${fragments}"/>`;
const model = (href, root) => `<?xml-model href="${href}"?>${root}`;
const many = (count, name, text) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [name(at), text]));

test('works get the narrowest folders, and no neighbour is drawn in', async () => {
  const { repo, lines } = await initialised({
    'mss/a.xml': including('ms', 'a/1.xml', 'a/more/2.xml', '../shared/terms.xml'),
    ...{
      'mss/a/1.xml': '<p/>',
      'mss/a/more/2.xml': '<p/>',
      'mss/a/scan.png': 'PNG',
      'mss/a/plan.svg': '<svg/>',
    },
    'mss/b.xml.gz': gzipSync(including('ms', 'pages/b 1.xml'.replace(' ', '%20'), '../shared/terms.xml')),
    ...{ 'mss/pages/b 1.xml': '<p/>', 'mss/pages/apart.xml': '<p/>', 'shared/terms.xml': '<terms/>' },
    'set/set.xml': including('set', 'volume/volume.xml'),
    'set/volume/volume.xml': including('volume', 'parts/1.xml'),
    'set/volume/parts/1.xml': '<p/>',
    'code/manual.xml': `<m ${XI}><xi:include href="samples/a.txt" parse="text"/><!-- <xi:include href="../shared/terms.xml"/> -->
      <xi:include href="../top/gone.xml"><xi:fallback/></xi:include></m>`,
    ...{ 'code/samples/a.txt': 'a < b', 'code/samples/b.txt': 'apart' },
    'top/figure.png': 'PNG',
    'top.xml': '<!DOCTYPE b [<!ENTITY one SYSTEM "one.ent"><!ENTITY two SYSTEM "two.xml">]><b>&one;&two;</b>',
    ...{ 'one.ent': 'text <c/>', 'two.xml': '<c/><c/>' },
  });
  expect(lines(/^<work/)).toEqual([
    work('code/manual.xml', 'code/samples/a.txt'),
    work('code/manual.xml', 'top'),
    ...[work('mss/a.xml', 'mss/a'), work('mss/a.xml', 'shared/terms.xml')],
    ...[work('mss/b.xml.gz', 'mss/pages/b 1.xml'), work('mss/b.xml.gz', 'shared/terms.xml')],
    ...[work('set/set.xml', 'set/volume'), work('set/volume/volume.xml', 'set/volume/parts')],
    ...[work('top.xml', 'one.ent'), work('top.xml', 'two.xml')],
  ]);
  expect(await findingsOf(repo)).toEqual([]);
});

test('the line for an absent file is no fault while an include with a fallback asks for it', async () => {
  const book = (fallback) =>
    `<b ${XI}><xi:include href="one.xml"/><xi:include href="made/version.xml">${fallback}</xi:include></b>`;
  const { repo, lines } = await initialised({ 'b/book.xml': book('<xi:fallback/>'), 'b/one.xml': '<p/>' });
  expect(lines(/^<work/)).toContain(work('b/book.xml', 'b/made'));
  const kinds = async () => (await findingsOf(repo)).map(({ kind }) => kind);
  expect(await kinds()).toEqual([]);
  repo.write('documents/b/book.xml', book(''));
  expect(await kinds()).toEqual(['invalid-document']);
  repo.write('documents/b/book.xml', including('b', 'one.xml'));
  expect(await kinds()).toEqual(['warehouse']);
});

test('OASIS catalogs are found by content, and only those that are sound and head a chain are imported', async () => {
  const { lines } = await initialised({
    'a/resolver.cat': oasis('<nextCatalog catalog="deep/catalog.xml"/>'),
    'a/deep/catalog.xml': oasis('<nextCatalog catalog="../resolver.cat"/>'),
    'b/catalog.xml': oasis('<public>'),
    'c/catalog.xml': '<catalog><book/></catalog>',
    'd/catalog.xml': '<c:catalog xmlns:c="urn:oasis:names:tc:entity:xmlns:xml:catalog"/>',
  });
  expect(lines(/^<import/)).toEqual([
    '<import catalog="a/resolver.cat"/>',
    '<import catalog="d/catalog.xml"/>',
  ]);
});

test('DTDs and modules that are named in vain are matched by name, and by nearness', async () => {
  const named = (id) => `<!DOCTYPE a PUBLIC "-//X//${id}//EN" "${id}.dtd"><a>&word;</a>`;
  const dtd = '<!ELEMENT a ANY><!ENTITY % w SYSTEM "http://dtd.example/sets/words.ent">%w;';
  const { repo, lines, stderr } = await initialised({
    ...{ 'x/one.dtd': dtd, 'x/beside.xml': named('one'), 'x/2020/away.xml': named('one') },
    ...{ 'y/dtd/two.dtd': dtd, 'y/docs/a.xml': named('two'), 'z/two.dtd': '<!ELEMENT other ANY>' },
    'p4/a.xml': '<!DOCTYPE a [<!ENTITY % l PUBLIC "-//X//L//EN" "urn:x:latin.ent">%l;]><a>&eacute;</a>',
    'sets/latin.ent': '<!ENTITY eacute "&#233;">',
    'sets/words.ent': '<!ENTITY word "text">',
  });
  expect(lines(/^<dtd/)).toEqual([
    '<dtd public="-//X//one//EN" file="x/one.dtd"/>',
    '<dtd system="two.dtd" file="y/dtd/two.dtd"/>',
    '<dtd system="urn:x:latin.ent" file="sets/latin.ent"/>',
    '<dtd system="http://dtd.example/sets/words.ent" file="sets/words.ent"/>',
  ]);
  expect([stderr, await findingsOf(repo)]).toEqual(['', []]);
});

test('a module with an older name gets the line that lets it load, and no other file does', async () => {
  const using = (name) => `<!DOCTYPE a [<!ENTITY % m SYSTEM "${name}">%m;]><a>&word;</a>`;
  const words = '<!ENTITY word "text">';
  const { repo, lines } = await initialised({
    ...{ 'old/a.xml': using('lat.pen'), 'old/lat.pen': words },
    ...{ 'old/b.xml': using('notes.txt'), 'old/notes.txt': 'Notes' },
  });
  expect(lines(/^<dtd/)).toEqual(['<dtd system="old/lat.pen" file="old/lat.pen"/>']);
  expect(await findingsOf(repo)).toMatchObject([
    { file: 'old/b.xml', hint: expect.stringContaining('needs a <dtd> line') },
  ]);
});

test('of several versions of a DTD, a document gets the one that it names', async () => {
  const dtd = (version) => `<!ELEMENT a EMPTY><!ATTLIST a v CDATA #FIXED "${version}">`;
  const named = (version, id) =>
    `<!DOCTYPE a PUBLIC "-//X//A v${version} 2012//EN" "${id}"><a v="${version}"/>`;
  const { repo, lines, stderr } = await initialised({
    ...{ 'dtd/1.0/a.dtd': dtd('1.0'), 'dtd/A-1-1-DTD/a.dtd': dtd('1.1'), 'dtd/1.1d3/a.dtd': dtd('1.1d3') },
    ...{ 'bare/1.xml': named('1.0', 'a.dtd'), 'bare/2.xml': named('1.1', 'a.dtd') },
    'unknown/3.xml': named('2.0', 'a.dtd'),
    'url/4.xml': '<!DOCTYPE a SYSTEM "http://dtd.example/1.1d3/a.dtd"><a v="1.1d3"/>',
  });
  expect(lines(/^<dtd|schema=/)).toEqual([
    '<dtd public="-//X//A v1.0 2012//EN" file="dtd/1.0/a.dtd"/>',
    '<dtd public="-//X//A v1.1 2012//EN" file="dtd/A-1-1-DTD/a.dtd"/>',
    '<dtd system="http://dtd.example/1.1d3/a.dtd" file="dtd/1.1d3/a.dtd"/>',
    '<topic name="unknown" schema="none">',
  ]);
  expect(stderr).toContain('no DTD was found for 1 document');
  expect(await findingsOf(repo)).toEqual([]);
});

test('a schema is in force on as few lines as will do, where its documents are valid', async () => {
  const card = `<card xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:noNamespaceSchemaLocation='../s/card.xsd'/>`;
  const { repo, lines, catalog, stderr } = await initialised({
    ...{
      's/card.xsd': xsd('<xs:element name="card"/>'),
      's/poem.rng': rng('poem'),
      's/a--b.rng': rng('ode'),
    },
    ...{ 's/poem.rnc': 'element poem { text }', 's/rules.sch': '<schema/>' },
    ...many(4, (at) => `cards/${at}.xml`, card),
    ...{ 'cards/plan.svg': '<svg/>', 'cards/index.html': '<html/>' },
    'mixed/card.xml': Buffer.from(`\ufeff<!-- <poem> -->${card}`, 'utf16le'),
    'mixed/plain.xml': '<plain/>',
    'mixed/verse/a.xml': model(
      '../../s/rules.sch',
      model('../../s/poem.rnc', '<!DOCTYPE poem [<!ENTITY e "<b>">]><poem/>'),
    ),
    ...{
      'odes/good.xml': model('../s/a--b.rng', '<ode/>'),
      'odes/bad.xml': model('../s/a--b.rng', '<poem/>'),
    },
    'slips/a.xml': `<slip ${XSI} xsi:noNamespaceSchemaLocation="gone.xsd"/>`,
  });
  expect(lines(/schema=/)).toEqual([
    '<topic name="cards" schema="s/card.xsd">',
    '<document path="cards/plan.svg" schema="none"/>',
    '<document path="mixed/card.xml" schema="s/card.xsd"/>',
    '<folder path="mixed/verse" schema="s/poem.rng"/>',
  ]);
  expect(catalog).toMatch(
    /<!-- "odes\/bad.xml" is not valid by .* add schema="s\/a-&#45;b.rng" .*-->\n *<topic name="odes">/,
  );
  expect(stderr).toContain('odes/bad.xml');
  expect((await findingsOf(repo)).map(({ kind, file }) => `${kind} ${file}`)).toEqual(
    ['odes/bad.xml', 'odes/good.xml', 'slips/a.xml'].map((file) => `unused-schema ${file}`),
  );
});

test('a fragment gets a schema of its own only where its work names none, and never a neighbour’s', async () => {
  const any = '<zeroOrMore><element><anyName/><text/></element></zeroOrMore>';
  const { repo, lines } = await initialised({
    ...{
      's/text.rng': rng('text', any),
      'corpus/all.xml': including('corpus', 'texts/a.xml', '../books/loan.xml'),
    },
    'corpus/texts/a.xml': model('../../s/text.rng', '<text/>'),
    ...many(4, (at) => `books/${at}.xml`, model('../s/text.rng', including('text', 'page.xml'))),
    ...{ 'books/page.xml': model('../s/text.rng', '<page/>'), 'books/loan.xml': '<loan/>' },
  });
  expect(lines(/schema=/)).toEqual([
    '<topic name="books" schema="s/text.rng">',
    '<document path="books/loan.xml" schema="none"/>',
    '<folder path="corpus/texts" schema="s/text.rng"/>',
  ]);
  expect(await findingsOf(repo)).toEqual([]);
});

test('the schema of loose files does not reach the other topics', async () => {
  const { repo, lines } = await initialised({
    'a.xml': model('poem.rng', '<poem/>'),
    'poem.rng': rng('poem'),
    'x/b.xml': '<b/>',
  });
  expect([lines(/schema=/), await findingsOf(repo)]).toEqual([
    ['<topic name="other" schema="poem.rng">'],
    [],
  ]);
});

test('only a stylesheet that is XSLT 1.0 and at hand is proposed, in a comment', async () => {
  const styled = (href, type = 'text/xsl') => `<?xml-stylesheet type="${type}" href="${href}"?><a/>`;
  const { catalog, lines, stderr } = await initialised({
    ...{
      'xsl/one.xsl': xslt('1.0'),
      'xsl/two.xsl': xslt('2.0'),
      'xsl/broken.xsl': xslt('1.0', '<x:value-of/>'),
    },
    'xsl/a.css': 'a {}',
    ...Object.fromEntries(
      ['one', 'two', 'broken', 'gone'].map((name) => [`${name}/a.xml`, styled(`../xsl/${name}.xsl`)]),
    ),
    'css/a.xml': styled('../xsl/a.css', 'text/css'),
  });
  expect(catalog.match(/stylesheet=.*\n.*/g)).toEqual([
    expect.stringMatching(/"xsl\/one.xsl".*-->\n *<topic name="one">/),
  ]);
  expect([lines(/stylesheet/), stderr]).toEqual([[], expect.stringContaining('one/a.xml')]);
});
