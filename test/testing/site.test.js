const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const request = require('supertest');
const { testSite } = require('xml-cbac/testing');
const { cleanUp } = require('../helpers/cleanup');
const { PROJECT } = require('../helpers/docs');
const { PASSWORD, repository, temporaryFolder } = require('../helpers/repository');

const OPEN = '<allow id="all" type="anyone" mode="read write" topic="*"/>';
const TYPES =
  '<type name="student"><property name="semester" kind="integer" max="8"/></type><type name="tutor"/>';

async function start(options) {
  const site = await testSite(options);
  cleanUp(() => site.close());
  return site;
}

/** Runs a script that has `testSite`, and gives its output and what it left in the temporary folder. */
function inOwnProcess(script) {
  const folder = temporaryFolder();
  const code = `const { testSite } = require('xml-cbac/testing'); (async () => { ${script} })();`;
  const env = { ...process.env, TMPDIR: folder };
  const output = execFileSync(process.execPath, ['-e', code], {
    cwd: PROJECT,
    env,
    stdio: 'pipe',
    timeout: 50_000,
  });
  return { output: output.toString().trim(), left: fs.readdirSync(folder) };
}

test('with no policies, everything is denied', async () => {
  const site = await start({ documents: { 'a.xml': '<a/>' } });
  await request(site.url).get('/a.xml').expect(401);
});

test('a Buffer is served byte for byte', async () => {
  const bytes = Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>', 'latin1');
  const site = await start({ documents: { 'deep/er/a.xml': bytes }, policies: OPEN });
  const response = await request(site.url).get('/deep/er/a.xml').responseType('blob').expect(200);
  expect(response.body.equals(bytes)).toBe(true);
});

test('a user may hold several credentials, and needs the password', async () => {
  const site = await start({
    types: TYPES,
    users: { both: [{ type: 'student', properties: { semester: 3 } }, { type: 'tutor' }] },
    documents: { 'a.xml': '<a/>' },
    policies: `<allow id="a" type="student" mode="read" topic="documents" when="subject.semester = 3 and subject is tutor"/>`,
  });
  await request(site.url).get('/a.xml').auth('both', site.password).expect(200);
  await request(site.url).get('/a.xml').auth('both', 'wrong').expect(401);
});

test('an update is in force at once', async () => {
  const site = await start({ types: TYPES, documents: { 'a.xml': '<a>1</a>' }, policies: OPEN });
  const get = () => request(site.url).get('/a.xml');
  for (let round = 0; round < 3; round++) await get().expect(200, '<a>1</a>');
  await site.update({ documents: { 'a.xml': '<a>2</a>' } });
  await get().expect(200, '<a>2</a>');

  await site.update({ policies: OPEN.replace('anyone', 'tutor'), users: { u: { type: 'tutor' } } });
  await get().expect(401);
  await get().auth('u', site.password).expect(200);
  await site.update({ documents: { 'a.xml': null } });
  await get().auth('u', site.password).expect(404);
  await site.update({ files: { 'credentials/u.xml': null } });
  await get().auth('u', site.password).expect(401);
});

describe('from', () => {
  test('works on a copy, with its users', async () => {
    const repo = repository({ policies: OPEN });
    const site = await start({ from: repo.root, documents: { 'closed/s.xml': '<s/>' } });
    await request(site.url).delete('/open/a.xml').auth('student1', PASSWORD).expect(204);
    expect([repo.read('documents/open/a.xml'), repo.read('documents/closed/s.xml')]).toEqual([
      '<a>open</a>',
      '<s>SECRET</s>',
    ]);
    expect(fs.existsSync(repo.file('state'))).toBe(false);
  });

  test('keeps the meaning of links, and writes through none', async () => {
    const repo = repository({ policies: '<allow id="open" type="anyone" mode="read" topic="open"/>' });
    fs.symlinkSync('../closed/s.xml', repo.file('documents/open/link.xml'));
    fs.symlinkSync(repo.file('documents/closed'), repo.file('documents/folder'));
    fs.renameSync(repo.file('warehouse'), repo.file('release'));
    fs.symlinkSync(repo.file('release'), repo.file('warehouse'));

    const site = await start({ from: repo.root, policies: '' });
    await request(site.url).get('/open/a.xml').expect(200);
    await request(site.url).get('/open/link.xml').expect(401);
    await expect(site.update({ documents: { 'folder/new/x.xml': '<x/>' } })).rejects.toThrow('outside');
    expect(fs.readdirSync(repo.file('release/policies'))).toEqual(['main.xml']);
    expect(fs.readdirSync(repo.file('documents/closed'))).toEqual(['s.xml']);
  });
});

test.each([
  [{ polices: '' }, 'Did you mean "policies"?'],
  [{ policies: ['<allow/>'] }, 'must be a string of XML'],
  [{ from: path.join(__dirname, 'nowhere') }, 'holds no warehouse folder'],
  [{ options: { root: '.' } }, 'chooses "root" itself'],
  [{ options: { listing: false } }, 'Did you mean "listings"?'],
  [{ documents: { '../a.xml': '<a/>' } }, 'outside its folder'],
  [{ documents: { 'a.xml': undefined } }, 'must be a string, a Buffer or null'],
  [{ users: { 'a/b': [] } }, 'cannot be a user id'],
  [{ users: { u: 'student' } }, 'not { type, properties }'],
  [{ types: TYPES, users: { u: { type: 'student', properties: { semester: 9 } } } }, /"u" are faulty[^]*9/],
])('%j is refused', async (options, message) => {
  await expect(testSite(options)).rejects.toThrow(message);
});

describe('cleaning up', () => {
  test('close() stops the server and removes the repository, however often it is called', async () => {
    const site = await start();
    await Promise.all([site.close(), site[Symbol.asyncDispose]()]);
    expect(fs.existsSync(site.root)).toBe(false);
    await expect(request(site.url).get('/')).rejects.toThrow('ECONNREFUSED');
    await expect(site.update({ policies: '' })).rejects.toThrow('closed');
  });

  test('a faulty warehouse rejects with its fault and leaves nothing', () => {
    const { output, left } = inOwnProcess(`
      const error = await testSite({ policies: '${OPEN.replace('anyone', 'nobody')}' }).catch((error) => error);
      console.log(error.code, error.faults[0].message, require('fs').readdirSync(process.env.TMPDIR));`);
    expect(output).toMatch(/^ERR_CBAC_WAREHOUSE .*"nobody".* \[\]$/);
    expect(left).toEqual([]);
  });

  test('sites that are never closed let the process end, and leave nothing', () => {
    const { output, left } = inOwnProcess(`
      const sites = await Promise.all([testSite(), testSite()]);
      console.log((await fetch(sites[0].url)).status);`);
    expect({ output, left }).toEqual({ output: '401', left: [] });
  });
});
