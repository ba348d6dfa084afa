const { coreOf } = require('../../dist/library/core');
const { topicSearch } = require('../../dist/policy/catalog');
const { mayImport, setsRules } = require('../../dist/policy/rule-files');
const { isFragmentOf, worksOf } = require('../../dist/policy/works');
const { modelOf } = require('../helpers/model');
const { site } = require('../helpers/site');
const { EVERY_WORD } = require('./every-word');

describe('a warehouse with every word', () => {
  let library, catalog;
  beforeAll(async () => {
    library = await site({ ...EVERY_WORD, options: { reorder: false } });
    ({ catalog } = coreOf(library.cbac).warehouse.last);
  });

  test('loads with no warning', () => expect(library.problems).toEqual([]));

  test.each([
    ['physics/a.xml', ['.png', '.tar.gz'], 'rules/page.xsl'],
    ['physics/book.xml', ['.png', '.tar.gz'], 'physics/book.xslt'],
    ['physics/cvs/1.xml', [], undefined],
    ['science/old.xml', undefined, undefined],
  ])('%s has the nearest accept and stylesheet', (path, accept, stylesheet) => {
    expect(topicSearch(catalog, path)).toMatchObject({ accept, stylesheet });
  });

  test("the lines of a work add up, under its document's path", () => {
    const work = { document: 'physics/book.xml', fragments: ['physics/pages', 'science/notes.txt'] };
    expect([...catalog.works]).toEqual([['physics/book.xml', work]]);
  });

  test('a policy and a select on a topic hold in the one that extends it', async () => {
    const paths = ['/science/old.xml', '/physics/book.xml', '/physics/new.xml'];
    expect(await Promise.all(paths.map((path) => library.status(path, 'student1')))).toEqual([200, 200, 403]);
  });

  test('explain says by what a policy bears on a document', async () => {
    const { outcome, considered } = await library.cbac.explain({
      user: 'student1',
      path: 'physics/cvs/1.xml',
    });
    expect(outcome).toBe('granted');
    expect(considered.map(({ id, topic, instances }) => [id, topic ?? instances])).toEqual([
      ['cvs', 'rules/cv.dtd'],
      ['late', undefined],
      ['science', 'science'],
    ]);
  });

  test('such policies stand in the AP files, and keep a count in each topic over a restart', async () => {
    await library.get('/physics/cvs/1.xml', 'student1').expect(200);
    await library.cbac.reorder();
    const counts = () =>
      library
        .read('state/ap/student.xml')
        .match(/(?<=<topic name=")\w+|(?<=id=")(science|cvs)" frequency="\d+/g);
    const before = counts();
    expect(before.join(' ')).toMatch(
      /^science science" frequency="1 physics (?=.*cvs" frequency="1)(?=.*science" frequency="1)/,
    );
    await (await site({ repo: library.repo })).cbac.reorder();
    expect(counts()).toEqual(before);
  });
});

test('a file is a fragment of each work that names it or a folder above it, but never of itself', async () => {
  const { catalog } = await modelOf({
    catalog: `<work document="a.xml" fragments="."/><work document="a.xml" fragments="b"/>
      <work document="b/b.xml" fragments="b"/><work document="c.xml" fragments="b/1.xml"/>`,
  });
  for (const [path, documents] of Object.entries({
    'a.xml': [],
    'b/b.xml': ['a.xml'],
    'b/1.xml': ['a.xml', 'b/b.xml', 'c.xml'],
    'b/1.xml.bak': ['a.xml', 'b/b.xml'],
    'bb/1.xml': ['a.xml'],
  })) {
    expect(
      worksOf(catalog, path)
        .map(({ document }) => document)
        .sort(),
    ).toEqual(documents);
    expect(
      [...catalog.works.values()].filter((work) => isFragmentOf(work, path)).map(({ document }) => document),
    ).toEqual(documents);
  }
});

test('whatever a stylesheet may import is locked or has no topic, and the documents beside it are neither', async () => {
  const { catalog } = await modelOf({
    catalog: `<dtd system="a" file="open/a.elm"/><import catalog="open/oasis.xml"/>
      <topic name="open" stylesheet="open/page.xml"><folder path="open"/><document path="other/b.xsl"/></topic>
      <topic name="closed" stylesheet="closed/page.xsl"/>`,
  });
  const locked = [
    'open/a.elm',
    'open/oasis.xml',
    'open/page.xml',
    'open/deep/b.XSL',
    'other/a.dtd',
    'other/a.rng',
  ];
  expect([...locked, 'open/a.xml', 'other/b.xsl'].filter((path) => setsRules(catalog, path))).toEqual(locked);
  const paths = ['open/deep/b.XSL', 'open/a.xml', 'other/b.xsl', 'closed/labels.xml'];
  expect(paths.filter((path) => mayImport(catalog, 'open/page.xml', path))).toEqual(['open/deep/b.XSL']);
  expect(paths.filter((path) => mayImport(catalog, 'closed/page.xsl', path))).toEqual(['closed/labels.xml']);
});

test('a general allow, whole or part or on instances, never lets anyone write a schema', async () => {
  const { cbac } = await site({
    catalog: '<topic name="open" schema="open/a.xsd"><folder path="open"/></topic>',
    documents: { 'open/a.xsd': '<schema xmlns="http://www.w3.org/2001/XMLSchema"/>' },
    policies: `<allow id="a" type="member" mode="read write" instances="open/a.xsd"/>
      <allow id="b" type="member" mode="write" topic="open" part="/*"/>`,
  });
  expect((await cbac.explain({ user: 'student1', mode: 'write', path: 'open/a.xsd' })).outcome).toBe(
    'denied',
  );
});

test('a policy on a schema that nothing has is a warning', async () => {
  const { problems } = await site({
    policies: '<deny id="d" type="member" mode="read" instances="cv.dtd"/>',
  });
  expect(problems).toMatchObject([
    { code: 'ERR_CBAC_WARNING', message: expect.stringContaining('does nothing') },
  ]);
});
