const { Contents } = require('../../dist/documents/contents');
const { DocumentFolder } = require('../../dist/documents/folder');
const { Memory } = require('../../dist/documents/memory');
const { Abandoned, WorkerPool } = require('../../dist/documents/pool');
const { isSettled } = require('../../dist/common/files');
const { cleanUp } = require('../helpers/cleanup');
const { repository } = require('../helpers/repository');
const { eventually } = require('../helpers/site');
const { XI } = require('../schemas/library');

const documents = {
  'ms.xml': `<ms ${XI}><xi:include href="in/a.xml"/><xi:include href="in/b.xml" xpointer="b"/></ms>`,
  'in/a.xml': `<!DOCTYPE a [<!ENTITY t SYSTEM "t.txt"><!ENTITY spare SYSTEM "spare.xml">]><a>&t;</a>`,
  'in/b.xml': '<r><b id="b"/></r>',
  'in/t.txt': 'text',
  'in/spare.xml': '<spare/>',
  'lost.xml': `<!DOCTYPE ms SYSTEM "gone.dtd"><ms ${XI}><!-- <xi:include href="in/b.xml"/> -->
    <xi:include href="no.xml"/><xi:include href="ms.xml" parse="text"/><xi:include href="in/a.xml"/></ms>`,
};
const catalog = {
  ...{ namespaces: new Map(), publicDtds: new Map(), systemDtds: new Map(), properties: new Map() },
  imports: [],
  works: new Map([['ms.xml', { document: 'ms.xml', fragments: ['in'] }]]),
};

let repo, folder, pool, contents, now;
beforeAll(() => {
  repo = repository({ documents });
  folder = new DocumentFolder(repo.file('documents'));
  pool = new WorkerPool(1, 60_000);
  cleanUp(() => pool.close());
});

const settled = (...paths) =>
  eventually(() => expect(paths.every((path) => isSettled(folder.locate(path).stats))).toBe(true));

beforeEach(async () => {
  await settled(...Object.keys(documents));
  contents = new Contents({ folder, pool, memory: new Memory(1e6), parseBytes: 1e6, report() {} });
  now = 0;
  const clock = jest.spyOn(performance, 'now').mockImplementation(() => (now += 0.001));
  cleanUp(() => clock.mockRestore());
});

const cataloged = (path, more) => ({ target: folder.locate(path), catalog, filing: {}, ...more });

test('a work tells what it includes, and what of that wholly', async () => {
  expect(await contents.included(cataloged('ms.xml'))).toEqual(['in/a.xml', 'in/b.xml', 'in/t.txt']);
  expect(await contents.included(cataloged('ms.xml'), true)).toEqual(['in/a.xml', 'in/t.txt']);
});

test('the includes of a document that does not parse are taken from its text', async () => {
  const { value } = await contents.fresh(cataloged('lost.xml'), (input) => pool.run('includes', input));
  expect(value).toEqual(['in/a.xml', 'in/spare.xml', 'in/t.txt', 'ms.xml']);
});

test.each([
  [false, ['in/t.txt']],
  [true, ['in/spare.xml', 'in/t.txt']],
])('entities that are only declared count if that is asked for: %s', async (declared, paths) => {
  const ask = (input) => pool.run('includes', { ...input, declared });
  expect((await contents.fresh(cataloged('in/a.xml'), ask)).value).toEqual(paths);
});

test.each([
  ['after a second', () => void (now += 1000)],
  ['at once if it is our own', () => contents.written('in/a.xml')],
  ['at once if that is asked for', () => ({ recheck: true })],
])('an edit of a fragment is noticed %s', async (_, prompt) => {
  cleanUp(() => repo.write('documents/in/a.xml', documents['in/a.xml']));
  await contents.included(cataloged('ms.xml'));
  repo.write('documents/in/a.xml', '<a/>');
  contents.written('elsewhere.xml');
  expect(await contents.included(cataloged('ms.xml'))).toContain('in/t.txt');
  expect(await contents.included(cataloged('ms.xml', prompt()))).not.toContain('in/t.txt');
});

test('a document that overran is not tried again for some minutes', async () => {
  const failure = { kind: 'transient', limit: 'parseMs', faults: [], hint: '' };
  const ask = jest.fn(async () => ({ answer: { failure, dependencies: [] }, bytes: 0 }));
  const triesAfter = async (ms) => {
    now += ms;
    await contents.cached(cataloged('in/b.xml'), 'question', ask);
    return ask.mock.calls.length;
  };
  expect([await triesAfter(0), await triesAfter(60_000), await triesAfter(300_000)]).toEqual([1, 1, 2]);
});

test('whoever shared work that was dropped asks again', async () => {
  const ask = (work) => contents.cached(cataloged('in/b.xml'), 'question', work);
  const [first, second] = await Promise.allSettled([
    ask(() => Promise.reject(new Abandoned())),
    ask(async () => ({ answer: { value: 1, dependencies: [] }, bytes: 0 })),
  ]);
  expect([first.status, second.value.value]).toEqual(['rejected', 1]);
});
