const fs = require('node:fs');
const request = require('supertest');
const { cleanUp } = require('../helpers/cleanup');
const { example, PROJECT, runExample } = require('../helpers/docs');
const { temporaryFolder } = require('../helpers/repository');

const PAGE = 'docs/pages.md';

test('the examples in docs/pages.md run on the demo repository', async () => {
  const root = temporaryFolder();
  fs.cpSync(`${PROJECT}/xml-repo`, root, { recursive: true });
  const mounting = example(PAGE, 'Mounting', 'js').replace("'./xml-repo'", JSON.stringify(root));
  const { app, cbac } = await runExample(mounting, { require }, '{ app, cbac }');
  cleanUp(() => cbac.close());

  await runExample(example(PAGE, 'Posting forms', 'js'), { app });
  await request(app)
    .get('/admin/people')
    .auth('secretary1', 'x-univ-demo')
    .expect(200, /X-Univ Library[^]*guest-visitor2/);

  const { entries, next } = JSON.parse(example(PAGE, 'Listings', 'json'));
  const { body } = await request(app).get('/library/courses/').auth('student1', 'x-univ-demo').accept('json');
  const anyVersion = { size: expect.any(Number), modified: expect.any(String) };
  expect({ ...body, entries: body.entries.slice(0, 1) }).toEqual({
    entries: [{ ...entries[0], ...anyVersion }],
    next,
  });
});
