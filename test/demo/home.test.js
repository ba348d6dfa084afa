const { exec } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { promisify } = require('node:util');
const { cleanUp } = require('../helpers/cleanup');
const { PROJECT } = require('../helpers/docs');
const { describeWith, findProgram } = require('../helpers/needs');
const { temporaryFolder } = require('../helpers/repository');
const { eventually } = require('../helpers/site');
const { DEMO_PASSWORD } = require('./copy');
const { runningDemo } = require('./running');

const ESCAPES = {
  '&#x2F;': '/',
  '&#x3D;': '=',
  '&#39;': "'",
  '&quot;': '"',
  '&amp;': '&',
  '&lt;': '<',
  '&gt;': '>',
};
const all = (text, pattern) => Array.from(text.matchAll(pattern), (match) => match[1]);

let demo;
beforeAll(async () => (demo = await runningDemo()));

async function page(target = '/', user = undefined) {
  const { text } = await demo.ask('get', target, user).accept('html').expect(200);
  return text.replace(/&#?\w+;/g, (escape) => ESCAPES[escape] ?? escape);
}

/** The table of who may read what: its readers, and each document's cells, with "+" for "and write" and "~" for "and patch". */
async function table() {
  const html = await page();
  const rows = all(html, /<th scope="row">([^]*?)<\/tr>/g).map((row) => [
    all(row, /href="\/read\/(.*?)"/g)[0],
    all(row, /<span.*?>(.*)<\/td>/g).map((cell) =>
      cell
        .replace('</span>', '')
        .replace(/ .*write.*/, '+')
        .replace(/ .*patch.*/, '~'),
    ),
  ]);
  return { readers: [undefined, ...all(html, /<th scope="col">(\w+\d)</g)], rows: Object.fromEntries(rows) };
}

describe('who may read what', () => {
  test('the table agrees with the rule that stands beside each document', async () => {
    const { readers, rows } = await table();
    expect(readers.join(' ')).toBe(' student1 student2 student3 professor1 professor2 secretary1');
    expect(Object.entries(rows).map(([name, cells]) => `${name}: ${cells.join(' ')}`)).toEqual([
      'notices/library-hours.xml: All All All All All All All+',
      'dtds/thesis.dtd: All All All All All All All',
      'courses/physics_courses.xml: No All No All All All All+',
      'courses/mat102.xml: No Part Part Part All~ All All+',
      'theses/harbour-ledgers.xml: Part All All All All All All',
      'theses/solar-cells.xml: No No No All No No All',
      'journal/pendulum-period.xml: Part All All All All All All',
      'cvs/professor1.xml: No Part Part Part All+ Part All',
      'payroll/2026-11.xml: No No No No Part Part All+',
    ]);
  });

  test('each cell is what a GET, a PUT and a PATCH really get', async () => {
    const { readers, rows } = await table();
    async function tried(name, user) {
      const { status, text } = await demo.get(name, user);
      const read = status === 200 ? (text === demo.stored(name) ? 'All' : 'Part') : status;
      const written = await demo.put(name, user, demo.stored(name));
      const refusal = user ? 403 : 401;
      const patched = await demo.patch(name, user, '<diff/>');
      const writes = { 204: '+', [refusal]: { 204: '~', [refusal]: '' }[patched.status] }[written.status];
      return `${read === refusal ? 'No' : read}${writes}`;
    }
    for (const [name, cells] of Object.entries(rows)) {
      for (const [at, user] of readers.entries()) {
        expect([name, user, await tried(name, user)]).toEqual([name, user, cells[at]]);
      }
    }
  });

  test('it follows an edit of the policies', async () => {
    const file = path.join(demo.root, 'warehouse/policies/theses.xml');
    const policies = fs.readFileSync(file, 'utf8');
    cleanUp(() => {
      fs.writeFileSync(file, policies);
      return demo.cbac.reload();
    });
    fs.writeFileSync(file, policies.replace('within (', "within ('127.0.0.0/8', "));
    await eventually(async () => expect((await table()).rows['theses/harbour-ledgers.xml'][0]).toBe('All'));
  });
});

test('every link leads somewhere, and every file that it names is there', async () => {
  const html = await page();
  const links = new Set(all(html, /href="(?!data:)(.*?)"/g));
  expect([...links]).toEqual(
    expect.arrayContaining(['/site.css', '/read/', '/login/', '/library/', '/subscribe/', '/admin/']),
  );
  for (const link of links) {
    expect([link, (await demo.ask('get', link, 'secretary1')).status]).toEqual([link, 200]);
  }
  for (const link of ['/read/', '/library/', '/subscribe/']) await page(link);
  for (const link of ['/library/?login', '/admin/']) await demo.ask('get', link).expect(401);

  const [password, policies, source, line] = all(html, /<code>(.*?)<\/code>/g);
  expect(password).toBe(DEMO_PASSWORD);
  expect(policies).toBe(path.join(demo.root, 'warehouse', 'policies'));
  expect(fs.readFileSync(path.join(PROJECT, source), 'utf8')).toContain(line);
});

describeWith('curl', findProgram('curl'))('the commands to try, run as they are printed', () => {
  /** What each command under this title prints. */
  async function run(title, cwd = temporaryFolder()) {
    const article = all(await page(), /<article>([^]*?)<\/article>/g).find((one) => one.includes(title));
    const printed = [];
    for (const command of all(article, /<pre>([^]*)<\/pre>/g)[0]
      .trim()
      .split('\n')) {
      expect(command).toContain(` ${demo.url}/`);
      const env = { ...process.env, no_proxy: '*' };
      printed.push((await promisify(exec)(command, { cwd, env })).stdout);
    }
    return printed;
  }
  const FORBIDDEN = expect.stringContaining('"status":403');

  test('Read an abstract', async () => {
    const [anonymous, member] = await run('Read an abstract');
    expect(all(anonymous, /<(title|abstract|chapter)>/g)).toEqual(['title', 'abstract']);
    expect(member).toBe(demo.stored('theses/harbour-ledgers.xml'));
  });

  test('See only your own grade', async () => {
    const views = await run('See only your own grade');
    expect(views.map((view) => all(view, /"(\w+)"><grade>/g))).toEqual([['student1'], ['student2']]);
  });

  test('Get in by your department', async () => {
    const courses = demo.stored('courses/physics_courses.xml');
    expect(await run('Get in by your department')).toEqual([courses, FORBIDDEN]);
    const policies = path.join(demo.root, 'warehouse/policies');
    for (const name of fs.readdirSync(policies)) {
      expect(fs.readFileSync(path.join(policies, name), 'utf8')).not.toContain('student1');
    }
  });

  test('Meet an embargo', async () => {
    expect(await run('Meet an embargo')).toEqual([FORBIDDEN, expect.stringContaining('id="student3"')]);
  });

  test('Browse the library', async () => {
    const listings = await run('Browse the library');
    const [student, secretary] = listings.map((json) => JSON.parse(json).entries.map(({ name }) => name));
    expect(secretary).toEqual(['courses', 'cvs', 'dtds', 'journal', 'notices', 'payroll', 'theses']);
    expect(student).toEqual(secretary.filter((name) => name !== 'payroll'));
  });

  test('Give a grade', async () => {
    const before = demo.stored('courses/phy101.xml');
    const answers = await run('Give a grade');
    expect(answers.map((text) => all(text, /^HTTP\S+ (\d+)/gm).at(-1))).toEqual(['204', '403']);
    expect(demo.stored('courses/phy101.xml')).toBe(before.replace('8.5', '9'));
  });

  test('Download a thesis', async () => {
    const thesis = demo.stored('theses/harbour-ledgers.xml');
    expect(await run('Download a thesis')).toEqual([expect.stringContaining('"status":401'), thesis]);
    const { headers } = await demo.ask('get', '/download/harbour-ledgers', 'student1').expect(200);
    expect(headers).toMatchObject({ 'cache-control': expect.stringContaining('private') });
    await demo.ask('get', '/download/solar-cells', 'student1').expect(403);
    await demo.ask('get', '/download/..%2Fpayroll%2F2026-11', 'student1').expect(400);
  });

  test('Replace a CV', async () => {
    const [, own, other] = await run('Replace a CV');
    expect([own, other].map((text) => all(text, /^HTTP\S+ (\d+)/gm).at(-1))).toEqual(['204', '403']);

    const broken = demo.stored('cvs/professor1.xml').replace('<post from="2018">', '<post>');
    const { text } = await demo.put('cvs/professor1.xml', 'professor1', broken).expect(422);
    expect(JSON.parse(text).faults).toMatchObject([{ line: 7 }]);
  });
});

describe('credentials of your own', () => {
  const login = { password: DEMO_PASSWORD, again: DEMO_PASSWORD };

  test('a visitor is let in at once, and may read the CVs', async () => {
    expect(await page('/library/')).toContain('href="/subscribe');
    await demo
      .post('/subscribe/new?type=visitor', undefined, { ...login, id: 'v', 'p-name': 'V' })
      .expect(201);
    await demo.get('cvs/professor1.xml', 'guest-v').expect(200);
    await demo.get('courses/physics_courses.xml', 'guest-v').expect(403);
  });

  test('a student waits, beside student4, until secretary1 approves', async () => {
    const properties = {
      'p-name': 'S',
      'p-department': 'physics',
      'p-level': 'undergraduate',
      'p-semester': 1,
    };
    const form = { ...login, ...properties, id: 'student5' };
    await demo.post('/subscribe/new?type=student', undefined, form).expect(201);
    await demo.ask('get', '/admin/', 'professor1').expect(403);

    const pending = all(await page('/admin/', 'secretary1'), /<form class="actions"([^]*?)<\/form>/g);
    expect(pending).toHaveLength(2);
    for (const id of ['student4', 'student5']) {
      await demo.get('courses/physics_courses.xml', id).expect(401);
      const [action, version] = all(
        pending.find((one) => one.includes(id)),
        /(?:action|value)="(.*?)"/g,
      );
      await demo.post(action, 'secretary1', { version, verdict: 'approve' }).expect(303);
      await demo.get('courses/physics_courses.xml', id).expect(200);
    }
  });
});
