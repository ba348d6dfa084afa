const fs = require('node:fs');
const path = require('node:path');
const request = require('supertest');
const { createApp } = require('../../demo-site/dist/app');
const { cleanUp } = require('../helpers/cleanup');
const { listen } = require('../helpers/site');
const { DEMO_PASSWORD, demoCopy } = require('./copy');

/** The demo's app on loopback, over a copy of its repository. */
async function runningDemo() {
  const root = demoCopy();
  const { app, cbac } = createApp(root);
  cleanUp(() => cbac.close());
  const problems = [];
  await cbac.on('problem', (problem) => problems.push(problem)).ready;
  const { url } = await listen(app);

  const ask = (method, target, user) => {
    const pending = request(url)[method](target).buffer(true);
    return user ? pending.auth(user, DEMO_PASSWORD) : pending;
  };
  return {
    ...{ root, url, cbac, problems, ask },
    stored: (name) => fs.readFileSync(path.join(root, 'documents', name), 'utf8'),
    get: (name, user) => ask('get', `/library/${name}`, user),
    put: (name, user, body) => ask('put', `/library/${name}`, user).type('xml').send(body),
    patch: (name, user, body) =>
      ask('patch', `/library/${name}`, user).type('application/xml-patch+xml').send(body),
    post: (target, user, form) => ask('post', target, user).set('Origin', url).type('form').send(form),
  };
}

module.exports = { runningDemo };
