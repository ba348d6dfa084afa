const fs = require('node:fs');
const { coreOf } = require('../../dist/library/core');
const { site } = require('../helpers/site');
const { settle } = require('./indexes');

const OWNERS = { 5: 'student1', 70: 'student1', 71: 'student1' };
const essays = (folder) =>
  Object.fromEntries(
    Array.from({ length: 100 }, (_, n) => [`${folder}/hidden${n}.xml`, `<r owner="${OWNERS[n] ?? 'x'}"/>`]),
  );
const CONTENT = {
  catalog: '<topic name="t"><folder path="."/></topic>',
  policies: `<allow id="part" type="student" mode="read" topic="t" part="/r[@owner = $subject.id]"/>`,
  documents: essays('top/essays'),
  options: { limits: { cacheBytes: 0 } },
};

/** Every worker job seems to take 10 ms more than it does. */
async function slowSite(content) {
  const made = await site(content);
  const [{ pool }, now] = [coreOf(made.cbac), performance.now.bind(performance)];
  const runs = jest.spyOn(pool, 'run');
  jest.spyOn(performance, 'now').mockImplementation(() => now() + 10 * runs.mock.calls.length);
  return made;
}

async function pagesOf({ get }, path, user) {
  const pages = [];
  for (let url = path; url; url = pages.at(-1).next?.replace('/library', ''))
    pages.push((await get(url, user).accept('json').expect(200)).body);
  return pages;
}
const namesIn = (pages) => pages.flatMap(({ entries }) => entries.map(({ name }) => name));

afterEach(() => jest.restoreAllMocks());

test('short pages add up to the listing, and their links name no hidden file', async () => {
  const made = await slowSite(CONTENT);
  const pages = await pagesOf(made, '/top/essays/', 'student1');
  expect(pages.length).toBeGreaterThan(3);
  expect(namesIn(pages)).toEqual(['hidden5.xml', 'hidden70.xml', 'hidden71.xml']);
  for (const { next } of pages.slice(0, -1)) {
    const [shown, sealed] = new URL(next, 'http://x').searchParams.get('after').split('/');
    expect(namesIn(pages)).toContain(shown);
    expect(Buffer.from(sealed, 'base64url').toString('latin1')).not.toContain('hidden');
    expect(sealed).toHaveLength(464);
  }
  const { size } = pages[0].entries[0];
  expect(size).toBe((await made.get('/top/essays/hidden5.xml', 'student1')).text.length);
  const names = [];
  for await (const { name } of made.cbac.as({ user: 'student1' }).list('top/essays/')) names.push(name);
  expect(names).toEqual(namesIn(pages));
});

test('a page can stop deep inside a folder below, and go on from there', async () => {
  const made = await slowSite({
    ...CONTENT,
    documents: { ...essays('top/a/deep'), 'top/a/later.xml': '<r owner="student2"/>', 'top/b.xml': '<r/>' },
  });
  const pages = await pagesOf(made, '/top/', 'student2');
  expect([pages.length > 3, pages[0].entries, namesIn(pages)]).toEqual([true, [], ['a']]);
  expect((await made.get('/top/', 'student2')).text).toContain('The next page goes on from there.');
  await made.get('/top', 'student2').expect(301);
});

test('a cursor opens nothing for another person or folder, nor once the policy is gone', async () => {
  const made = await slowSite(CONTENT);
  const pages = await pagesOf(made, '/top/essays/', 'student2');
  expect(namesIn(pages)).toEqual([]);
  const cursor = pages.at(-2).next.replace(/.*\?/, '?');
  const answer = async (path, user) => {
    const { status, text } = await made.get(path + cursor, user).accept('json');
    return { status, text };
  };
  expect((await answer('/top/essays/', 'student1')).text).toContain('hidden5.xml');
  expect(await answer('/top/essays/', 'secretary1')).toEqual(await answer('/absent/', 'secretary1'));
  made.setPolicies('');
  await made.cbac.reload();
  expect(await answer('/top/essays/', 'student2')).toEqual(await answer('/absent/', 'student2'));
});

test('another process on the same state goes on from a cursor, and a torn key only starts over', async () => {
  const made = await slowSite(CONTENT);
  const { body } = await made.get('/top/essays/', 'student1').accept('json');
  const rest = async () => {
    const other = await site({ repo: made.repo, options: CONTENT.options });
    const runs = jest.spyOn(coreOf(other.cbac).pool, 'run');
    const pages = await pagesOf(other, body.next.replace('/library', ''), 'student1');
    const first = runs.mock.calls.find(([job]) => job === 'view')[1].setting.path;
    return [namesIn([body, ...pages]), first.endsWith('/hidden6.xml')];
  };
  const all = ['hidden5.xml', 'hidden70.xml', 'hidden71.xml'];
  expect(await rest()).toEqual([all, false]);
  expect(fs.statSync(made.file('state/listing.key')).mode & 0o777).toBe(0o600);
  made.write('state/listing.key', 'torn');
  expect(await rest()).toEqual([all, true]);
});

test('once the index is full, a folder with nothing open answers like an absent one', async () => {
  const made = await slowSite({
    ...CONTENT,
    catalog: `<property name="owner" select="/r/@owner"/>${CONTENT.catalog}`,
    policies:
      '<allow id="property" type="professor" mode="read" topic="t" when="document.owner = subject.id"/>',
  });
  await settle();
  await coreOf(made.cbac).properties.index.filling.now();
  await made.get('/top/essays/', 'professor1').expect(403);
});
