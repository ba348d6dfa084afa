const fs = require('node:fs');
const path = require('node:path');
const request = require('supertest');
const { start } = require('./start');

test.each(['SIGINT', 'SIGTERM'])('%s stops it quietly, with its counts saved', async (signal) => {
  const { child, root, ended, greeting } = start();
  const { url } = await greeting();
  await request(url).get('/').expect(200);
  await request(url).get('/library/notices/open-day.xml').expect(200);
  child.kill(signal);
  expect(await ended).toMatchObject({ code: 0, stderr: '' });
  const saved = fs.readFileSync(path.join(root, 'state/ap/anyone.xml'), 'utf8');
  expect(saved).toMatch(/id="public-notices" frequency="1"/);
});
