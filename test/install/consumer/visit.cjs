const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');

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
