const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { example } = require('../helpers/docs');
const { describeWith, findProgram } = require('../helpers/needs');
const { repository } = require('../helpers/repository');
const { POLICIES, room, textIn } = require('./room');
const { SAMPLES } = require('./samples');
const { onRoot } = require('./sheets');

test('a slow stylesheet is stopped at parseMs', async () => {
  const loop = (inner) => `<xsl:for-each select="//*">${inner}</xsl:for-each>`;
  const site = await room({
    options: { limits: { parseMs: 1500 } },
    catalog: '<topic name="open" stylesheet="slow.xsl"><folder path="open"/></topic>',
    documents: {
      'slow.xsl': onRoot(loop(loop(loop(loop('<xsl:if test="@a">x</xsl:if>'))))),
      'open/a.xml': `<doc>${'<p/>'.repeat(2000)}</doc>`,
    },
  });
  await site.page('/open/a.xml').expect(500);
  expect(site.told()).toMatch(/slow\.xsl.*parseMs/s);
});

const DOCBOOK_XSL = '/usr/share/xml/docbook/stylesheet/docbook-xsl';

describeWith('docbook-xsl and xsltproc', fs.existsSync(DOCBOOK_XSL) && findProgram('xsltproc'))(
  'docbook-xsl',
  () => {
    test('gives the text that xsltproc gives for the view, set up as the manual says', async () => {
      const repo = repository({
        catalog: '<topic name="open" stylesheet="docbook-xsl/page.xsl"><folder path="open"/></topic>',
        policies: POLICIES.replace('//secret', '//warning'),
        documents: {
          'open/a.xml': SAMPLES['docbook4.xml'],
          'docbook-xsl/page.xsl': example('docs/reading-room.md', 'docbook-xsl', 'xml'),
        },
      });
      for (const name of ['VERSION.xsl', 'common', 'html', 'lib'])
        fs.cpSync(`${DOCBOOK_XSL}/${name}`, repo.file(`documents/docbook-xsl/${name}`), {
          recursive: true,
          dereference: true,
        });
      const site = await room({ repo, options: { limits: { parseMs: 50_000 } } });
      const input = (await site.get('/open/a.xml')).text;
      const theirs = execFileSync('xsltproc', ['--nonet', repo.file('documents/docbook-xsl/page.xsl'), '-'], {
        input,
        stdio: 'pipe',
      });
      const ours = textIn((await site.page('/open/a.xml').expect(200)).text);
      // It writes Latin-1, and references for all else.
      const decoded = theirs.toString('latin1').replace(/&#(\d+);/g, (_, code) => String.fromCodePoint(code));
      expect(ours).toBe(textIn(decoded));
      expect(ours).toMatch(/Table of Contents.*Chapter 1\. Bends/);
      expect(ours).not.toContain('Ropes burn');
    });
  },
);
