const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');

const CATALOG = 'xml-repo/warehouse/catalog.xml';
const STYLESHEET = `<p xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xsl:version="1.0"><xsl:value-of select="name(*)"/></p>`;

const major = (version) => Number.parseInt(version, 10);

/** Visits an app that has the demo's repository at /library, then prints what it was running on. */
async function visit(app, cbac) {
  await cbac.ready;
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  const ask = (path, user, more) => {
    const headers = user ? { Authorization: `Basic ${btoa(`${user}:x-univ-demo`)}` } : {};
    return fetch(`http://127.0.0.1:${server.address().port}${path}`, { headers, ...more });
  };

  const courses = 'courses/physics_courses.xml';
  const whole = await ask(`/library/${courses}`, 'student1');
  assert.equal(await whole.text(), fs.readFileSync(`xml-repo/documents/${courses}`, 'utf8'));
  assert.equal((await ask(`/library/${courses}`, 'student2')).status, 403);
  assert.equal((await ask(`/library/${courses}`)).status, 401);

  const view = await (await ask('/library/theses/harbour-ledgers.xml')).text();
  assert.match(view, /<abstract>/);
  assert.doesNotMatch(view, /<chapter>/);

  const put = (body) => ask('/library/cvs/professor1.xml', 'professor1', { method: 'PUT', body });
  assert.equal((await put(fs.readFileSync('xml-repo/documents/cvs/professor1.xml'))).status, 204);
  assert.equal((await put('<cv/>')).status, 422);

  // Each of these loads a worker, or WebAssembly, of its own.
  const professor = cbac.as({ user: 'professor1' });
  await professor.patch('cvs/professor1.xml', '<diff><add sel="cv"><!-- read --></add></diff>');
  assert.match(await (await ask('/read/theses/harbour-ledgers.xml')).text(), /<h1/);
  for (let tries = 0; (await professor.search('harbour')).results.length === 0; tries++) {
    assert.ok(tries < 100, 'the search finds nothing');
    await sleep(200);
  }
  const catalog = fs.readFileSync(CATALOG, 'utf8');
  fs.writeFileSync('xml-repo/documents/page.xsl', STYLESHEET);
  fs.writeFileSync(CATALOG, catalog.replace('<topic name="notices"', '$& stylesheet="page.xsl"'));
  await cbac.reload();
  assert.match(await (await ask('/read/notices/open-day.xml')).text(), /<p>notice<\/p>/);
  fs.writeFileSync(CATALOG, catalog);

  assert.equal((await ask('/login')).status, 200);
  assert.equal((await ask('/subscribe/')).status, 200);
  assert.equal((await ask('/admin/', 'secretary1')).status, 200);

  server.close().closeAllConnections();
  await cbac.close();
  const report = {
    node: major(process.versions.node),
    express: major(require('express/package.json').version),
    native: Object.keys(require.cache).some((file) => file.endsWith('xmljs.node')),
  };
  console.log(JSON.stringify(report));
}

module.exports = { visit };
