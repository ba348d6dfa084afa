const { once } = require('node:events');
const http = require('node:http');
const { setTimeout: sleep } = require('node:timers/promises');
const express = require('express');
const supertest = require('supertest');
const { xmlCbac } = require('xml-cbac');
const { cleanUp } = require('./cleanup');
const { PASSWORD, repository } = require('./repository');

function basic(user, password = PASSWORD) {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

/** Listens on loopback until the test ends. */
async function listen(handler) {
  const server = http.createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  cleanUp(() => server.close().closeAllConnections());
  return { server, port: server.address().port, url: `http://127.0.0.1:${server.address().port}` };
}

/** Supertest requests to a guard at `url`, as a user or anonymously. */
function client(url) {
  const request = (method, path, user) => {
    const pending = supertest(url)[method](path).buffer(true);
    return user ? pending.set('Authorization', basic(user)) : pending;
  };
  return {
    request,
    get: (path, user) => request('get', path, user),
    put: (path, user, body) => request('put', path, user).type('application/xml').send(body),
    delete: (path, user) => request('delete', path, user),
    status: async (path, user) => (await request('get', path, user)).status,
    /** Sends the path exactly as it is spelt, which supertest would not. */
    raw: (path, { method = 'GET', headers = {}, body, localAddress } = {}) =>
      new Promise((resolve, reject) => {
        const { hostname, port, pathname } = new URL(url);
        const options = { hostname, port, method, headers, localAddress, agent: false };
        const req = http.request({ ...options, path: pathname.replace(/\/$/, '') + path }, (res) => {
          res.toArray().then((chunks) => {
            const bytes = Buffer.concat(chunks);
            resolve({ status: res.statusCode, headers: res.headers, bytes, text: bytes.toString() });
          }, reject);
        });
        req.on('error', reject).end(body);
      }),
  };
}

/**
 * A guarded app at /library, over `repo` or a new repository made from the other fields.
 * `before` and `after` add the host's own middleware; `loads: false` is for a faulty warehouse.
 */
async function site({ repo, options, before, after, loads = true, ...content } = {}) {
  repo ??= repository(content);
  const cbac = xmlCbac({ root: repo.root, ...options });
  cleanUp(() => cbac.close());
  const [problems, decisions, errors] = [[], [], []];
  cbac.on('problem', (problem) => problems.push(problem)).on('decision', (event) => decisions.push(event));

  const app = express();
  before?.(app, cbac, repo);
  app.use('/library', cbac);
  after?.(app, cbac, repo);
  // eslint-disable-next-line no-unused-vars -- Express knows an error handler by its four parameters
  app.use((error, req, res, next) => {
    errors.push(error);
    res.status(500).send('host error');
  });
  if (loads) await cbac.ready;
  const listening = await listen(app);
  return {
    ...repo,
    ...listening,
    ...client(`${listening.url}/library`),
    repo,
    app,
    cbac,
    problems,
    decisions,
    errors,
  };
}

/** Tries `check` until it passes. The bound is generous, since the machine may be busy. */
async function eventually(check, withinMs = 15_000) {
  for (const end = Date.now() + withinMs; ; await sleep(50)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > end) throw error;
    }
  }
}

module.exports = { basic, client, eventually, listen, site, sleep };
