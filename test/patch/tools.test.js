const { cli } = require('../cli/bin');
const { repository } = require('../helpers/repository');
const { allow, deny } = require('./library');

const COURSE = '<course state="open"><title/><grade>8</grade></course>';

/** The command line, on a repository with a topic, a folder and a course for each list of policies. */
function tool(topics, files) {
  const names = Object.keys(topics);
  const policiesOf = (name) =>
    topics[name].map((one, at) =>
      one.replace('topic="t"', `topic="${name}"`).replace(/id="\w+"/, `id="${name}-${at}"`),
    );
  const filed = names.map((name) => `<topic name="${name}"><folder path="${name}"/></topic>`);
  return cli(
    repository({
      catalog: `<property name="state" select="/course/@state"/>${filed.join('')}`,
      policies: names.flatMap(policiesOf).join(''),
      documents: Object.fromEntries(names.map((name) => [`${name}/d.xml`, COURSE])),
      files,
    }),
  );
}

const findingsOf = async (run) => JSON.parse((await run('check', '--json')).stdout).findings;

test('explain, access and policy tests say partial', async () => {
  const expecting = (outcome) =>
    `<expect user="professor1" mode="write" path="t/d.xml" outcome="${outcome}"/>`;
  const tests = `<tests version="1">${expecting('partial')}${expecting('granted')}</tests>`;
  const run = tool({ t: [allow('read'), allow('write', '//grade')] }, { 'warehouse/tests/t.xml': tests });
  expect((await run('explain', 't/d.xml', '--user', 'professor1', '--mode', 'write')).stdout).toMatch(
    /^partial/i,
  );
  expect((await run('access', '--user', 'professor1')).stdout).toMatch(/write +partial/);
  expect(await findingsOf(run)).toMatchObject([
    { kind: 'failed-test', expected: 'granted', actual: 'partial' },
  ]);
});

test('check treats write parts as it does read parts', async () => {
  const topics = {
    typo: [allow('read'), allow('write', '//Grade')],
    mixed: [allow('read write'), deny('write', '//grade')],
  };
  expect(await findingsOf(tool(topics, { 'documents/mixed/a.txt': 'plain' }))).toMatchObject(
    expect.arrayContaining([
      expect.objectContaining({ kind: 'empty-part', policy: 'typo-1' }),
      expect.objectContaining({ kind: 'part-on-non-xml', policy: 'mixed-1' }),
    ]),
  );
});

test('check warns of a property that a patch can change, and of no other', async () => {
  const resting = deny('read', '//title', `when="document.state = 'secret'"`);
  const run = tool({
    attribute: [resting, allow('read'), allow('write', '//@state')],
    root: [resting, allow('read write', '/course')],
    unsealed: [resting, allow('read write'), deny('write', '//grade')],
    elsewhere: [resting, allow('read'), allow('write', '//grade')],
    unseen: [resting, allow('read', '//grade'), allow('write')],
    sealed: [resting, allow('read write'), deny('write', '//@state')],
  });
  const warned = (await findingsOf(run)).filter(({ kind }) => kind === 'writable-property');
  expect(warned.map(({ policy }) => policy).sort()).toEqual(['attribute-0', 'root-0', 'unsealed-0']);
});
