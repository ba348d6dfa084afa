const fs = require('node:fs');
const fc = require('fast-check');
const { holds, scaled } = require('../helpers/random');
const { catalogFile } = require('../helpers/repository');
const { basic, site } = require('../helpers/site');

const FOLDERS = ['', 'a/', 'a/deep/', 'a/deep/er/', 'b/', 'Φ c/'];
const CONTENTS = {
  'plain.xml': '<r><p>text</p></r>',
  'graded.xml': '<r owner="student1"><p>text</p><grade>9</grade></r>',
  'bare.xml': '<grade owner="professor1">9</grade>',
  'torn.xml': '<r>',
  '100%.txt': 'text',
};
const PATHS = FOLDERS.flatMap((folder) => Object.keys(CONTENTS).map((name) => folder + name));

const pick = (...values) => fc.constantFrom(...values);
const topic = pick('one', 'two');
const policy = fc.record({
  effect: pick('allow', 'allow', 'allow', 'deny'),
  type: pick('anyone', 'member', 'student', 'professor'),
  topic: pick('one', 'two', '*'),
  when: pick('', '', 'when="document.owner = subject.id"', 'when="not has document.owner"'),
  part: pick('', '', 'part="//grade"', 'part="//p"'),
});
const world = fc.record({
  files: fc.subarray(PATHS, { minLength: 4, maxLength: 12 }),
  links: fc.array(fc.tuple(pick(...FOLDERS), pick(...PATHS)), { maxLength: 3 }),
  folders: fc.tuple(...FOLDERS.map(() => fc.option(topic, { freq: 3 }))),
  filed: fc.tuple(pick(...PATHS), topic),
  policies: fc.array(policy, { minLength: 2, maxLength: 5 }),
});

/** Puts the world into the repository, and gives the path of every file and link. */
function build(library, { files, links, folders, filed, policies }) {
  fs.rmSync(library.file('documents'), { recursive: true });
  for (const folder of FOLDERS) fs.mkdirSync(library.file(`documents/${folder}`), { recursive: true });
  for (const path of files) library.write(`documents/${path}`, CONTENTS[path.split('/').at(-1)]);
  const linked = links.map(([folder, target], at) => {
    fs.symlinkSync(library.file(`documents/${target}`), library.file(`documents/${folder}link${at}.xml`));
    return `${folder}link${at}.xml`;
  });
  const topics = ['one', 'two'].map((name) => {
    const own = FOLDERS.filter((_, at) => folders[at] === name).map(
      (path) => `<folder path="${path.slice(0, -1) || '.'}"/>`,
    );
    return `<topic name="${name}">${own.join('')}${filed[1] === name ? `<document path="${filed[0]}"/>` : ''}</topic>`;
  });
  library.write(
    'warehouse/catalog.xml',
    catalogFile(`<property name="owner" select="/*/@owner"/>${topics.join('')}`),
  );
  const written = policies.map(
    ({ effect, type, topic, when, part }, at) =>
      `<${effect} id="p${at}" type="${type}" mode="read" topic="${topic}" ${when} ${part}/>`,
  );
  library.setPolicies(written.join(''));
  return [...files, ...linked];
}

/** What the listing of `folder` must hold, going by the files that GET served. */
function expectedIn(folder, served) {
  const entries = {};
  for (const [path, file] of served) {
    if (!path.startsWith(folder)) continue;
    const [name, ...deeper] = path.slice(folder.length).split('/');
    entries[name] = deeper.length > 0 ? { kind: 'folder' } : file;
  }
  return entries;
}

test('listings hold exactly the files that GET serves, and the folders above them', async () => {
  const library = await site();
  const seen = { whole: 0, partial: 0, refused: 0 };
  await holds([world], scaled(40), async (chosen) => {
    const paths = build(library, chosen);
    await library.cbac.reload();
    for (const user of [undefined, 'student1', 'professor1']) {
      const headers = { Accept: 'application/json', ...(user && { Authorization: basic(user) }) };
      const get = (path) => library.raw(`/${encodeURI(path)}`, { headers });
      const served = new Map();
      for (const path of paths) {
        const answer = await get(path);
        const partial = 'cbac-view' in answer.headers;
        if (answer.status === 200) served.set(path, { kind: 'file', size: answer.bytes.length, partial });
        seen[answer.status !== 200 ? 'refused' : partial ? 'partial' : 'whole']++;
      }
      for (const folder of FOLDERS) {
        const [expected, { status, text }] = [expectedIn(folder, served), await get(folder)];
        const listed = Object.keys(expected).length > 0 || (user && folder === '');
        expect(status).toBe(listed ? 200 : user ? 403 : 401);
        const entries = (JSON.parse(text).entries ?? []).map(({ name, kind, size, partial }) => [
          name,
          { kind, size, partial },
        ]);
        expect(Object.fromEntries(entries)).toEqual(expected);
      }
    }
  });
  for (const count of Object.values(seen)) expect(count).toBeGreaterThan(scaled(20));
}, 180_000);
