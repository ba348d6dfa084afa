const fs = require('node:fs');
const { coreOf } = require('#lib/library/core');
const { tryStylesheet } = require('#lib/library/page/stylesheet');
const { repository } = require('../helpers/repository');
const { eventually, listen } = require('../helpers/site');
const { POLICIES, room } = require('./room');
const { asText, onRoot, sheet } = require('./sheets');

/** Each is applied to a document of its name. */
const SHEETS = {
  exslt: onRoot(
    `<html><body><xsl:for-each select="str:tokenize(/doc/p)"><i><xsl:value-of select="."/></i></xsl:for-each><xsl:value-of select="$cbac-view"/></body></html>`,
    '<xsl:output encoding="ISO-8859-1"/><xsl:param name="cbac-view"/>',
  ),
  xhtml: onRoot('<html xmlns="http://www.w3.org/1999/xhtml"><body/></html>'),
  imports: asText('$word', '<xsl:import href="deep/word.xsl"/>'),
  itself: asText("concat(document('')/*/my:word, document('words.xml'))", '<my:word>own </my:word>'),
  follows: onRoot(
    '<xsl:for-each select="/doc/see">[<xsl:value-of select="document(@href)"/><xsl:value-of select="document(document(@href)/*/@next)"/>]</xsl:for-each>',
    '<xsl:output method="text"/>',
  ),
  stops: onRoot('<xsl:message terminate="yes">TOLD <xsl:value-of select="."/></xsl:message>'),
  recurs: sheet(
    '<xsl:template match="/" name="again"><p><xsl:call-template name="again"/></p></xsl:template>',
  ),
  writes: onRoot('<exsl:document href="out.html"><p/></exsl:document>'),
  torn: '<xsl:stylesheet',
  later: sheet('<xsl:template match="/">two</xsl:template>', '2.0'),
  climbs: asText('$word', '<xsl:import href="../closed/word.xsl"/>'),
  linked: asText('$word', '<xsl:import href="link.xsl"/>'),
  filed: asText('$word', '<xsl:import href="filed/word.xml"/>'),
};
const wordSheet = (word) => sheet(`<xsl:variable name="word" select="'${word}'"/>`);
const TEXT = '<doc><p>Ἀρχή é</p><secret>HIDDEN</secret></doc>';

describe("the library's own XSLT", () => {
  let site;
  beforeAll(async () => {
    const names = Object.keys(SHEETS);
    const repo = repository({
      catalog: `<topic name="open" stylesheet="xsl/imports.xsl"><folder path="open"/><folder path="open/plain" stylesheet="none"/>
          <folder path="open/é 100%" stylesheet="é #/page.xsl"/>
          ${[...names, 'absent'].map((name) => `<document path="open/${name}.xml" stylesheet="xsl/${name}.xsl"/>`).join('')}</topic>
        <topic name="closed"><folder path="closed" stylesheet="xsl/imports.xsl"/><folder path="xsl/filed"/></topic>`,
      policies: `${POLICIES}<allow id="all" type="professor" mode="write" topic="*"/>`,
      documents: {
        ...Object.fromEntries(
          names.flatMap((name) => [
            [`xsl/${name}.xsl`, SHEETS[name]],
            [`open/${name}.xml`, TEXT],
          ]),
        ),
        'xsl/absent.xsl': wordSheet('soon gone'),
        'open/absent.xml': TEXT,
        'xsl/deep/word.xsl': wordSheet('imported'),
        'xsl/words.xml': '<words>and beside</words>',
        'xsl/filed/word.xml': wordSheet('CLOSED'),
        'xsl/filed/s.xml': '<s>CLOSED beside</s>',
        'closed/word.xsl': wordSheet('CLOSED'),
        'closed/s.xml': '<s>CLOSED</s>',
        'unfiled/s.xml': '<s>UNFILED</s>',
        'open/other.xml': '<doc next="last.xml">other <secret>HIDDEN </secret></doc>',
        'open/last.xml': '<doc>last</doc>',
        'open/plain/a.xml': TEXT,
        'open/é 100%/a.xml': '<doc next="b.xml"/>',
        'open/é 100%/b.xml': '<doc>, and beside</doc>',
        'é #/page.xsl': asText('concat($word, document(/doc/@next))', '<xsl:import href="word.xsl"/>'),
        'é #/word.xsl': Buffer.from(`\ufeff${wordSheet('été')}`, 'utf16le'),
      },
    });
    fs.symlinkSync(repo.file('documents/closed/word.xsl'), repo.file('documents/xsl/link.xsl'));
    fs.symlinkSync(repo.file('documents/closed/s.xml'), repo.file('documents/xsl/link.xml'));
    site = await room({ repo });
    fs.rmSync(repo.file('documents/xsl/absent.xsl'));
  });
  const output = async (name, user) => (await site.page(`/open/${name}.xml`, user).expect(200)).text;
  const follow = (...hrefs) =>
    site.write(
      'documents/open/follows.xml',
      `<doc>${hrefs.map((href) => `<see href="${href}"/>`).join('')}</doc>`,
    );

  test('makes the page from the view, with EXSLT, in UTF-8, and may run no script', async () => {
    const { text, headers } = await site.page('/open/exslt.xml');
    expect(text).toMatch(/<i>Ἀρχή<\/i><i>é<\/i>partial/);
    expect(headers).toMatchObject({ 'content-type': 'text/html; charset=utf-8', 'cbac-view': 'partial' });
    expect(headers['content-security-policy']).toMatch(/^sandbox (?!.*script).*default-src 'none'/);
    expect(await output('exslt', 'professor1')).toContain('whole');
    await site.page('/open/xhtml.xml').expect('Content-Type', /^application\/xhtml\+xml/);
    await site.page('/open/imports.xml').expect('Content-Type', /^text\/plain/);
  });

  test('is the nearest that the catalog names, and none is the built-in page', async () => {
    expect(await output('last')).toBe('imported');
    expect(await output('plain/a')).toContain('<article');
    await site.page('/closed/s.xml').expect(401);
  });

  test('may have any name and encoding', async () => {
    expect(await output(encodeURI('é 100%/a'))).toBe('été, and beside');
  });

  test('reads itself, and files beside it that have no topic, though no reader can', async () => {
    expect(await output('itself')).toBe('own and beside');
    await site.page('/xsl/words.xml', 'professor1').expect(403);
  });

  test("gets any other document as this reader's view, or not at all, and is cached so", async () => {
    follow(
      'other.xml',
      '../closed/s.xml',
      '../xsl/filed/s.xml',
      '../xsl/link.xml',
      '../xsl/%2e%2e/closed/s.xml',
    );
    for (let time = 0; time < 3; time++) {
      expect(await output('follows', 'professor1')).toBe(
        '[other HIDDEN last][CLOSED][CLOSED beside][CLOSED][CLOSED]',
      );
      expect(await output('follows')).toBe('[other last][][][][]');
    }
    site.write('documents/open/last.xml', '<doc>edited</doc>');
    await eventually(async () => expect(await output('follows')).toContain('[other edited]'));
  });

  test('reaches no file outside the library, and no server', async () => {
    const asked = [];
    const { url } = await listen((req, res) => asked.push(req.url) && res.end('<s>FETCHED</s>'));
    const file = site.file('credentials/student1.xml');
    follow(
      '../unfiled/s.xml',
      '../../credentials/student1.xml',
      file,
      `file://${file}`,
      `${url}/documents/open/last.xml`,
    );
    expect(await output('follows', 'professor1')).toBe('[][][][][]');
    expect(asked).toEqual([]);
  });

  test('follows an edit of what it imports', async () => {
    expect(await output('imports')).toBe('imported');
    site.write('documents/xsl/deep/word.xsl', wordSheet('edited'));
    await eventually(async () => expect(await output('imports')).toBe('edited'));
  });

  test.each([
    ['stops', /TOLD Ἀρχή/],
    ['recurs', /recursion|stack/],
    ['writes', /it stopped/],
    ['torn', /xsl\/torn.xsl is not well-formed/],
    ['later', /XSLT 2\.0/],
    ['climbs', /does not compile.*closed\/word\.xsl/],
    ['linked', /does not compile/],
    ['filed', /imports "xsl\/filed\/word.xml", which has a topic/],
    ['absent', /not found/],
  ])('that %s gives 500, and tells only the administrator why', async (name, cause) => {
    site.problems.length = 0;
    const { text } = await site.page(`/open/${name}.xml`).expect(500);
    expect(text).not.toMatch(/TOLD|Ἀρχή|CLOSED|\.xsl/);
    expect(site.told()).toMatch(cause);
    expect(await output('itself')).toBe('own and beside');
  });

  test('can be tried without a document', async () => {
    const core = coreOf(site.cbac);
    const { catalog } = await core.warehouse.current();
    expect(await tryStylesheet(core, catalog, 'xsl/imports.xsl')).toEqual([]);
    expect(await tryStylesheet(core, catalog, 'xsl/later.xsl')).toEqual([
      { message: expect.stringContaining('XSLT 2.0') },
    ]);
  });
});
