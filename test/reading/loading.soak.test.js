const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { PROJECT } = require('../helpers/docs');
const { repository, temporaryFolder } = require('../helpers/repository');
const { POLICIES } = require('./room');

/** The scripts that any thread of a host has run, as V8's coverage names them. */
function scriptsOf(root, mount, url) {
  const host = `const cbac = require('xml-cbac').xmlCbac({ root: ${JSON.stringify(root)} });
    const { readingRoom } = require('xml-cbac/pages');
    require('supertest')(require('express')().use(${mount})).get('${url}').expect(200).then(() => cbac.close());`;
  const folder = temporaryFolder();
  execFileSync(process.execPath, ['-e', host], {
    cwd: PROJECT,
    env: { ...process.env, NODE_V8_COVERAGE: folder },
  });
  const reports = fs.readdirSync(folder).map((name) => JSON.parse(fs.readFileSync(path.join(folder, name))));
  return reports.flatMap(({ result }) => result.map(({ url: script }) => script)).join('\n');
}

test('a host that mounts no reading room loads no XSLT, though its catalog names a stylesheet', () => {
  const { root } = repository({
    catalog: '<topic name="open" stylesheet="page.xsl"><folder path="open"/></topic>',
    policies: POLICIES,
    documents: {
      'page.xsl': '<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"/>',
      'open/a.xml': '<a>open<secret/></a>',
    },
  });
  const guarding = scriptsOf(root, 'cbac', '/open/a.xml');
  expect(guarding).toContain('worker/view.mjs');
  expect(guarding).not.toMatch(/worker\/(xslt|page)\/|libxslt/);
  expect(scriptsOf(root, 'readingRoom(cbac)', '/open/a.xml')).toContain('worker/xslt/machine.mjs');
});
