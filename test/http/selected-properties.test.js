const fs = require('node:fs');
const { coreOf } = require('../../dist/library/core');
const { site, sleep } = require('../helpers/site');

describe('properties selected from content', () => {
  const content = {
    catalog: `<property name="authors" many="true" select="/t/author/@id"/><property name="until" kind="date" select="t/@until"/>
      <topic name="t"><folder path="."/><document path="fixed.xml"><until>2000-01-01</until></document></topic>`,
    policies: `<allow id="authors" type="student" mode="read" topic="t" when="subject.id in document.authors"/>
      <allow id="staff" type="secretary" mode="read" topic="t"/><allow id="professors" type="professor" mode="read" topic="t"/>
      <deny id="embargo" type="member" mode="read" topic="t" when="not subject is secretary and has document.until and document.until > request.date"/>`,
    documents: {
      'mine.xml': '<t><author id="x"/><author id=" student1 "/></t>',
      'case.xml': '<t><author id="STUDENT1"/></t>',
      'held.xml': '<t until="2999-01-01"><author id="student1"/></t>',
      'fixed.xml': '<t until="2999-01-01"/>',
      'unfit.xml': '<t until="soon"/>',
      'broken.xml': '<t>',
      'plain.txt': 'no XML',
    },
  };

  test('decide as those in the catalog do, and are unknown where they cannot be had', async () => {
    const library = await site(content);
    const statuses = (user, names) => Promise.all(names.map((name) => library.status(`/${name}`, user)));
    expect(await statuses('student1', ['mine.xml', 'case.xml', 'held.xml', 'absent.xml'])).toEqual([
      200, 403, 403, 403,
    ]);
    expect(
      await statuses('professor1', ['fixed.xml', 'plain.txt', 'absent.xml', 'unfit.xml', 'broken.xml']),
    ).toEqual([200, 200, 404, 403, 403]);
  });

  test('are parsed once for a version, and not at all when the policies settle it', async () => {
    const library = await site(content);
    const { pool, properties } = coreOf(library.cbac);
    properties.index.filling.stop();
    await sleep(50);
    expect([await library.status('/held.xml', 'secretary1'), await library.status('/held.xml')]).toEqual([
      200, 401,
    ]);
    expect(pool.workers).toEqual([]);
    const parses = jest.spyOn(pool, 'run');
    for (const user of ['student1', 'student2', 'professor1']) await library.get('/mine.xml', user);
    expect(parses).toHaveBeenCalledTimes(1);
    library.write('documents/mine.xml', '<t><author id="x"/><author id=" student2 "/></t>');
    expect([
      await library.status('/mine.xml', 'student1'),
      await library.status('/mine.xml', 'student2'),
    ]).toEqual([403, 200]);
  });

  describe.each([
    ['replaced', (file, text) => (fs.writeFileSync(`${file}.new`, text), fs.renameSync(`${file}.new`, file))],
    ['edited in place', (file, text) => fs.writeFileSync(file, text)],
  ])('a document %s between its check and its sending', (_, change) => {
    const theirs = '<t><author id="student2"/>SECRET</t>';

    test.each(['get', 'head'])('is judged again: %s', async (method) => {
      const library = await site(content);
      library.cbac.on(
        'decision',
        () => library.decisions.length === 1 && change(library.file('documents/mine.xml'), theirs),
      );
      const { status, headers } = await library.request(method, '/mine.xml', 'student1');
      expect([status, headers.etag, headers['last-modified']]).toEqual([403, undefined, undefined]);
    });

    test('is judged again, even after express.static has described it', async () => {
      const library = await site(content);
      const { createReadStream } = fs;
      jest
        .spyOn(fs, 'createReadStream')
        .mockImplementationOnce((file, options) => (change(file, theirs), createReadStream(file, options)));
      await library.get('/mine.xml', 'student1').set('Range', 'bytes=0-').expect(403);
    });
  });
});
