const fs = require('node:fs');
const { filesUnder } = require('../../dist/documents/walk');
const { coreOf } = require('../../dist/library/core');
const { site } = require('../helpers/site');

const POLICIES = `<allow id="read" type="member" mode="read" topic="*"/>
  <allow id="write" type="member" mode="write" topic="open"/>
  <allow id="all" type="secretary" mode="write" topic="*"/>`;
const isThere = (file) => fs.lstatSync(file, { throwIfNoEntry: false }) !== undefined;

describe('DELETE of a link', () => {
  test('removes the link, and never its target', async () => {
    const library = await site({ policies: POLICIES });
    const link = library.file('documents/open/e\u0301.xml');
    fs.symlinkSync('a.xml', link);
    const { etag } = (await library.get('/open/%C3%A9.xml', 'student1').expect(200)).headers;
    await library.delete('/open/%C3%A9.xml', 'student1').set('If-Match', '"old"').expect(412);
    await library.delete('/open/%C3%A9.xml', 'student1').set('If-Match', etag).expect(204);
    expect([isThere(link), library.read('documents/open/a.xml')]).toEqual([false, '<a>open</a>']);
    expect(library.decisions.at(-1)).toMatchObject({ mode: 'write', path: 'open/é.xml', outcome: 'granted' });
  });

  test('needs the right to write in both places', async () => {
    const library = await site({ policies: POLICIES });
    for (const [name, target] of [
      ['closed/l.xml', '../open/a.xml'],
      ['open/l.xml', '../closed/s.xml'],
    ]) {
      fs.symlinkSync(target, library.file(`documents/${name}`));
      await library.delete(`/${name}`, 'student1').expect(403);
      await library.delete(`/${name}`, 'secretary1').expect(204);
    }
    expect(['open', 'closed'].map((name) => fs.readdirSync(library.file(`documents/${name}`)))).toEqual([
      ['a.xml'],
      ['s.xml'],
    ]);
  });

  test('to a folder removes nothing, and a file below it is the file itself', async () => {
    const library = await site({ policies: POLICIES });
    fs.symlinkSync('../open', library.file('documents/closed/alias'));
    await library.delete('/closed/alias', 'secretary1').expect(404);
    await library.delete('/closed/alias/a.xml', 'student1').expect(204);
    expect(['closed/alias', 'open/a.xml'].map((name) => isThere(library.file(`documents/${name}`)))).toEqual([
      true,
      false,
    ]);
  });
});

test('a volume that Kubernetes mounts in a subfolder is served, listed and walked by its visible names', async () => {
  const library = await site({
    policies: `${POLICIES}<deny id="shut" type="member" mode="read" document="open/map/deep/shut.xml"/>`,
  });
  const at = (name) => library.file(`documents/open/map/${name}`);
  const large = (word) => `<r>${word.repeat(50_000)}</r>`;
  const publish = (dated, word) => {
    for (const name of ['top.xml', 'deep/b.xml', 'deep/shut.xml', '.hidden'])
      library.write(`documents/open/map/${dated}/${name}`, large(word));
    fs.symlinkSync(dated, at('..next'));
    fs.renameSync(at('..next'), at('..data'));
  };
  publish('..2027_03_01_10_00_00.1', 'one');
  for (const name of ['top.xml', 'deep']) fs.symlinkSync(`..data/${name}`, at(name));
  fs.symlinkSync('..data/deep/shut.xml', at('alias.xml'));
  fs.symlinkSync('..data/.hidden', at('shown.xml'));

  for (const word of ['one', 'two']) {
    for (const name of ['top.xml', 'deep/b.xml', 'deep/b.xml', 'deep/b.xml'])
      expect((await library.get(`/open/map/${name}`, 'student1').expect(200)).text).toBe(large(word));
    for (const name of [
      'deep/shut.xml',
      'alias.xml',
      'shown.xml',
      '..data/top.xml',
      '..2027_03_01_10_00_00.1/top.xml',
    ])
      await library.get(`/open/map/${name}`, 'student1').expect(403);
    const { body } = await library.get('/open/map/', 'student1').accept('json');
    expect(body.entries.map(({ name }) => name)).toEqual(['deep', 'top.xml']);
    if (word === 'one') publish('..2027_03_02_10_00_00.2', 'two');
  }
  const paths = filesUnder(coreOf(library.cbac).documents, () => undefined).map(({ path }) => path);
  expect(paths.filter((path) => path.includes('map'))).toEqual([
    'open/map/deep/b.xml',
    'open/map/deep/shut.xml',
    'open/map/top.xml',
  ]);
});
