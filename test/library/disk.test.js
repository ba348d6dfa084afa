const fs = require('node:fs');
const { cleanUp } = require('../helpers/cleanup');
const { site } = require('../helpers/site');

const BLOCKING = [
  [fs, 'lstatSync'],
  [fs.realpathSync, 'native'],
  [fs, 'openSync'],
  [fs, 'readSync'],
  [fs, 'readdirSync'],
];

test('once the disk turns slow, reads leave the main thread, and get the same answers', async () => {
  const library = await site({
    policies: '<allow id="read" type="member" mode="read" topic="open"/>',
    documents: { 'open/a.xml': '<a/>', 'open/e\u0301.xml': '<e/>', 'closed/s.xml': '<s/>' },
    options: { limits: { cacheBytes: 0 } },
  });
  fs.symlinkSync('../closed/s.xml', library.file('documents/open/link.xml'));
  fs.symlinkSync('loop.xml', library.file('documents/open/loop.xml'));
  const answers = async () => {
    const all = [];
    for (const path of ['a.xml', '%C3%A9.xml', 'link.xml', 'loop.xml', 'none/none.xml', 'a.xml/x', ''])
      all.push(
        await library
          .get(`/open/${path}`, 'student1')
          .accept('json')
          .then(({ status, text }) => [status, text]),
      );
    return all;
  };
  const quick = await answers();
  expect(quick.map(([status]) => status)).toEqual([200, 200, 403, 403, 404, 404, 200]);

  let blocked = 0;
  for (const [owner, name] of BLOCKING) {
    const real = owner[name];
    owner[name] = Object.assign((file, ...rest) => {
      if (String(file).startsWith(library.file('documents'))) {
        blocked++;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
      }
      return real(file, ...rest);
    }, real);
    cleanUp(() => (owner[name] = real));
  }
  await library.get('/open/a.xml', 'student1').expect(200);
  expect(blocked).toBeGreaterThan(0);
  blocked = 0;
  expect(await answers()).toEqual(quick);
  expect(blocked).toBe(0);
});
