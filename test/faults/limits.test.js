const net = require('node:net');
const { coreOf } = require('../../dist/library/core');
const { basic, eventually, site } = require('../helpers/site');
const { MiB, nested, sized, start } = require('./limited');
const { CONTENT } = require('./load');

// The limits on logins are tried in logins/throttle.test.js, and a condition's depth in policy/conditions.test.js.

test('XML nests 256 deep, and no deeper', async () => {
  const { put, view, refuses } = await start();
  await put(nested(256)).expect(201);
  await view(nested(256)).expect(200).expect('Cbac-View', 'partial');
  for (const depth of [257, 500_000]) {
    await refuses(put(nested(depth)), 400, 'depth');
    await refuses(view(nested(depth)), 500, 'depth');
  }
});

test('entities may expand, but not run away', async () => {
  const { put, view, refuses } = await start();
  const tenfold = (levels) => {
    const entities = Array.from(
      { length: levels },
      (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`,
    );
    return `<!DOCTYPE r [<!ELEMENT r ANY><!ENTITY e0 "text">${entities.join('')}]><r>&e${levels};</r>`;
  };
  const wide = `<!DOCTYPE r [<!ELEMENT r ANY><!ENTITY e "${'x'.repeat(100_000)}">]><r>${'&e;'.repeat(100_000)}</r>`;
  await put(tenfold(3)).expect(201);
  for (const bomb of [tenfold(10), wide]) {
    await refuses(put(bomb), 400, 'entities');
    await refuses(view(bomb), 500, 'entities');
  }
});

test('cacheBytes: what fits is kept, the cache never outgrows it, and what does not fit is still served', async () => {
  const cacheBytes = 200_000;
  const names = Array.from({ length: 30 }, (_, n) => `open/${n}.xml`);
  const documents = Object.fromEntries(names.map((name) => [name, sized(10_000)]));
  Object.assign(documents, { 'open/under.xml': sized(190_000), 'open/over.xml': sized(cacheBytes + 1) });
  const library = await site({ ...CONTENT, documents, options: { limits: { cacheBytes } } });
  const { memory } = coreOf(library.cbac);
  await eventually(async () => {
    await library.get('/open/under.xml', 'student1').expect(200);
    expect(memory.used).toBeGreaterThan(190_000);
  });
  for (const name of ['open/over.xml', ...names]) {
    for (const user of ['student1', 'secretary1', 'secretary1', 'secretary1']) {
      const { text } = await library.get(`/${name}`, user).expect(200);
      expect(text.trimEnd().endsWith(documents[name].slice(13))).toBe(true);
      expect(memory.used).toBeLessThanOrEqual(cacheBytes);
    }
  }
});

test('a full queue of documents answers 503, and then empties', async () => {
  const library = await site(CONTENT);
  const { pool } = coreOf(library.cbac);
  const parse = () => pool.run('tree', { text: '<a/>' });
  const waiting = Array.from({ length: pool.size + 256 }, parse);
  await expect(parse()).rejects.toMatchObject({ kind: 'unavailable' });
  expect((await Promise.all(waiting)).filter(({ failure }) => failure)).toEqual([]);
  await library.get('/open/log.xml', 'student1').expect(200);
});

test('a sender who reads nothing until the upload is out still gets the refusal', async () => {
  const { port } = await site({ ...CONTENT, options: { limits: { uploadBytes: 1000 } } });
  const socket = net.connect(port, '127.0.0.1').pause();
  const head = [
    'PUT /library/open/x.xml HTTP/1.1',
    'Host: localhost',
    'Connection: close',
    `Authorization: ${basic('secretary1')}`,
    `Content-Length: ${32 * MiB}`,
  ];
  await new Promise((resolve, reject) => {
    socket.on('error', reject);
    socket.write(`${head.join('\r\n')}\r\n\r\n${sized(32 * MiB)}`, (error) => error || resolve());
  });
  expect(String(Buffer.concat(await socket.toArray()))).toMatch(/^HTTP\/1.1 413 [^]*"uploadBytes"/);
});
