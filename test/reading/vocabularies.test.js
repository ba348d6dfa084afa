const fc = require('fast-check');
const { holds } = require('../helpers/random');
const { articleIn, linksIn, room, textIn, textsOf } = require('./room');
const { DOCUMENTS } = require('./samples');

let site;
beforeAll(async () => {
  site = await room({ documents: DOCUMENTS });
});

const article = async (name, user) => articleIn((await site.page(`/open/${name}`, user).expect(200)).text);

let written = 0;
function articleOf(xml) {
  const name = `made/${written++}.xml`;
  site.write(`documents/open/${name}`, xml);
  return article(name);
}

test.each([
  ['jats.xml', 'Tide Notes Tides of Mare Student One1, The Tide Club2 X-Univ Harbour Office 4 February 2016'],
  ['tei.xml', 'The Ferry A masque Student Two May'],
  ['ead2002.xml', 'Harbour Papers Port, Customs 1720-1750'],
  ['ead3.xml', 'Harbour Papers Port, Customs 1720-1750'],
  ['docbook4.xml', 'Knots Student Three 3 March 2020'],
  ['docbook5.xml', 'Knots Student Three 3 March 2020'],
  ['task.dita', 'Mooring Student Four 9 July 2021'],
  ['map.ditamap', 'Seamanship'],
  ['play.xml', 'Low Water'],
  ['other.xml', 'Log book Spring voyage Secretary One 1 March 2026 Vessel Tern'],
])('%s opens with its title, authors and date', async (name, head) => {
  expect(textsOf(await article(name), 'header')).toEqual([head]);
});

test('JATS has contents, notes, cross-references, MathML, figures, tables and references', async () => {
  const html = await article('jats.xml');
  expect(textsOf(html, 'nav')).toEqual(['Contents Abstract 1 Method Gauge References Notes']);
  expect(textsOf(html, 'h3')).toEqual(['Gauge']);
  expect(textIn(html)).toContain('Keywords moon, sea');
  expect(textIn(html)).toContain('We waited1 as in 7 and the chart, not elsewhere. Steps Look Note');
  expect(textIn(html)).toContain('One P, et al. 2001. Why ebb? Sea 3(2):10–12. PMID 123');
  expect(linksIn(html)).toContainEqual(['123', 'https://pubmed.ncbi.nlm.nih.gov/123/']);
  expect(textIn(html)).toContain('Notes 1 For hours.');
  expect(textsOf(html, 'math')).toEqual(['(ℝ,2)']);
  expect(html).not.toMatch(/frac|e1\.tif/);
  expect(html).toContain('<img src="chart.svg" alt="Two humps"');
  expect(html).toContain('<tr><td></td><th colspan="2">Metres</th></tr>');
  expect(linksIn(html)).toContainEqual(['10.5555/tides', 'https://doi.org/10.5555/tides']);
  for (const [, url] of linksIn(html).filter(([, url]) => url.startsWith('#')))
    expect(html.split(` id="${url.slice(1)}"`)).toHaveLength(2);
});

test('TEI has verse, drama, readings and links to other documents', async () => {
  const html = await article('tei.xml');
  expect(html).toMatch(/^<article lang="en"/);
  expect(textIn(html)).toContain(
    'Act 1 A river. Ferryman Step abord [aboard]1 and sit […] Sources Ho, “hoy”. A ferry in the tides.',
  );
  expect(html).toContain('<div class="line" data-n="5">and <b>sit</b>');
  expect(html).toContain('<th colspan="2">Fare</th>');
  expect(textsOf(html, 'q')).toEqual(['Ho']);
  expect(linksIn(html)).toContainEqual(['the tides', 'jats.xml#s1']);
});

test.each(['ead2002.xml', 'ead3.xml'])('%s has a summary, named sections and components', async (name) => {
  const html = await article(name);
  expect(textsOf(html, 'h2')).toEqual(['Summary', 'Scope and content', 'Contents of the collection']);
  expect(textIn(html)).toContain('Creator Port, Customs Title Papers Dates 1720-1750');
  expect([textsOf(html, 'h3'), textsOf(html, 'h4')]).toEqual([['Customs'], ['Salt']]);
  expect(textIn(html)).toContain('Salt Box 3');
});

test.each(['docbook4.xml', 'docbook5.xml'])(
  '%s has listings, warnings, terms and CALS tables',
  async (name) => {
    const html = await article(name);
    expect(linksIn(html)).toEqual(expect.arrayContaining([['the guild', 'https://example.org/']]));
    expect(html).toContain('see <a href="#hitches">Hitches</a>');
    expect(textIn(html)).toContain('Warning Ropes burn.');
    expect(html).toContain('tie --fast &lt;rope&gt;\n  done');
    expect(textsOf(html, 'dl')[0]).toBe('Bight A loop.');
    expect(html).toMatch(/<th colspan="2">Load<.*<td rowspan="2">Hemp</s);
  },
);

test('DITA sets a specialised element by its class, and a map as links', async () => {
  const html = await article('task.dita');
  expect(html).toMatch(/<ol><li id="throw"><p>Throw the <b>line<\/b>/);
  expect(textIn(html)).toMatch(/Make fast\. Before you begin A rope\..* Tip Aim high\./);
  expect(linksIn(html)).toContainEqual(['shared.dita#shared/care', 'shared.dita#care']);
  expect(linksIn(await article('map.ditamap'))).toEqual([
    ['Mooring', 'task.dita#throw'],
    ['Knots', 'docbook4.xml'],
  ]);
});

test('other XML is an outline of fields, tables and sections', async () => {
  const html = await article('other.xml');
  expect(textsOf(html, 'dl')[0]).toBe('Home port Exampletown');
  expect(textsOf(html, 'tr')).toEqual(['Watch Rank', 'first mate', 'second cook']);
  expect(textsOf(html, 'h2')).toEqual(['Crew', 'Monday']);
  expect(textIn(html)).toContain('Wind four, rising.');
  expect(linksIn(html)).toContainEqual(['https://example.org/chart', 'https://example.org/chart']);
});

test('names that objects have, and ids that the page has, are only names', async () => {
  const html = await articleOf(
    '<constructor><__proto__ toString="a">b</__proto__><p id="content">c</p></constructor>',
  );
  expect(textIn(html)).toBe('Constructor Proto b To string a c');
  expect(html).not.toContain('id="content"');
});

const inJats = (body) =>
  `<article dtd-version="1.3" xmlns:xlink="http://www.w3.org/1999/xlink"><body>${body}</body></article>`;

test('text stays text, in MathML and attributes too', async () => {
  const bad = '&lt;script&gt;&quot;&gt;&lt;img src=x&gt;';
  const html = await articleOf(
    inJats(`<sec id="${bad}" xml:lang="${bad}"><title>${bad}</title><script>${bad}</script><style/>
      <p onclick="x" style="y"><graphic xlink:href="${bad}.png" alt="${bad}"/></p>
      <math href="javascript:x" onclick="x"><mtext><img src="x"/>${bad}</mtext><script>x</script><mi width="${bad}"/></math></sec>`),
  );
  expect(html).not.toMatch(/<script|<style|<img src=x|<img src="x"|onclick|style=|javascript/);
  expect(textsOf(html, 'h2')).toEqual(['<script>"><img src=x>']);
});

test('no link or picture runs anything, or loads from another site', async () => {
  const urls = [
    'javascript:x',
    ' JaVaScRiPt:x',
    'java&#9;script:x',
    '&#10;javascript:x',
    'data:text/html,x.png',
    'vbscript:x',
    'file:///x.png',
    'blob:x',
  ];
  const links = (url, base = '') =>
    `<p${base}><ext-link xlink:href="${url}">go</ext-link><graphic xlink:href="${url}"/></p>`;
  const based = urls.flatMap((url) => [
    links('a.png', ` xml:base="${url}/"`),
    links('#x', ` xml:base="${url}"`),
  ]);
  const html = await articleOf(inJats([...urls.map((url) => links(url)), ...based].join('')));
  expect(html).not.toMatch(/href=|src=/);

  const elsewhere = [
    'https://example.org/a.png',
    '//example.org/a.png',
    '\\\\example.org/a.png',
    '/\\example.org/a.png',
  ];
  const linked = await articleOf(inJats(elsewhere.map((url) => links(url)).join('')));
  expect(linked).not.toContain('<img');
  expect(new Set(linksIn(linked).map(([, url]) => url))).toEqual(new Set(['https://example.org/a.png']));
  expect(await articleOf(inJats(links('a.png', ' xml:base="figures/one.xml"')))).toContain(
    'src="figures/a.png"',
  );
});

describe.each([
  ['jats', 'article dtd-version="1"'],
  ['tei', 'TEI'],
  ['ead', 'ead'],
  ['docbook', 'book xmlns="http://docbook.org/ns/docbook"'],
  ['dita', 'dita'],
  ['outline', 'anything'],
])('in %s', (vocabulary, root) => {
  test('no text is lost, however known and unknown elements are nested', async () => {
    const source = require('node:fs').readFileSync(
      require.resolve(`../../dist/documents/worker/page/vocabularies/${vocabulary}.mjs`),
      'utf8',
    );
    // Of alternatives only one is shown, which is their purpose.
    const names = [...new Set(source.match(/(?<=[ '`/])[a-z][\w-]*/gi))].filter(
      (name) => !/alternatives|mediaobject/.test(name),
    );
    const name = fc.oneof(
      { arbitrary: fc.constantFrom(...names), weight: 4 },
      fc.constantFrom('odd', 'stranger', 'math'),
    );
    const { node } = fc.letrec((tie) => ({
      node: fc.oneof({ maxDepth: 4 }, fc.constant(null), {
        arbitrary: fc.tuple(name, fc.array(tie('node'), { minLength: 1, maxLength: 3 })),
        weight: 4,
      }),
    }));
    await holds([fc.array(node.filter(Boolean), { minLength: 40, maxLength: 40 })], 4, async (nodes) => {
      let count = 0;
      const write = (one) => (one ? `<${one[0]}>${one[1].map(write).join('')}</${one[0]}>` : `w${count++}w `);
      const text = textIn(await articleOf(`<${root}>${nodes.map(write).join('')}</${root.split(' ')[0]}>`));
      expect(
        Array.from({ length: count }, (_, at) => `w${at}w`).filter((word) => !text.includes(word)),
      ).toEqual([]);
    });
  });
});
