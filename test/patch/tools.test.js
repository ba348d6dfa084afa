const { cli } = require('../cli/bin');
const { repository } = require('../helpers/repository');
const { allow, CATALOG, deny } = require('./library');

const COURSE = '<course state="open"><title/><grade>8</grade></course>';

function tool(policies, more) {
  const catalog = `<property name="state" select="/course/@state"/>${CATALOG}`;
  return cli(repository({ catalog, policies: policies.join(''), documents: { 'd.xml': COURSE }, ...more }));
}

async function findings(...given) {
  const { stdout } = await tool(...given)('check', '--json');
  return JSON.parse(stdout).findings.map(({ kind }) => kind);
}

test('explain, access and policy tests say partial', async () => {
  const policies = [allow('read'), allow('write', '//grade')];
  const run = tool(policies);
  expect((await run('explain', 'd.xml', '--user', 'professor1', '--mode', 'write')).stdout).toMatch(
    /^partial/i,
  );
  expect((await run('access', '--user', 'professor1')).stdout).toMatch(
    /write +partial|partial +write|granted +partial/,
  );

  const expecting = (outcome) => ({
    files: {
      'warehouse/tests/t.xml': `<tests version="1"><expect user="professor1" mode="write" path="d.xml" outcome="${outcome}"/></tests>`,
    },
  });
  expect(await findings(policies, expecting('partial'))).toEqual([]);
  expect(await findings(policies, expecting('granted'))).toEqual(['failed-test']);
});

test('check treats write parts as it does read parts', async () => {
  expect(await findings([allow('read'), allow('write', '//Grade')])).toEqual(['empty-part']);
  const documents = { 'd.xml': COURSE, 'a.txt': 'plain' };
  expect(await findings([allow('read write'), deny('write', '//grade')], { documents })).toEqual([
    'part-on-non-xml',
  ]);
});

test('check warns of a property that a patch can change, and of no other', async () => {
  const resting = deny('read', '//title', `when="document.state = 'secret'"`);
  const warns = async (...policies) => (await findings([resting, ...policies])).includes('writable-property');
  expect(await warns(allow('read'), allow('write', '//@state'))).toBe(true);
  expect(await warns(allow('read write', '/course'))).toBe(true);
  expect(await warns(allow('read write'), deny('write', '//grade'))).toBe(true);
  expect(await warns(allow('read'), allow('write', '//grade'))).toBe(false);
  expect(await warns(allow('read', '//grade'), allow('write'))).toBe(false);
  expect(await warns(allow('read write'), deny('write', '//@state'))).toBe(false);
});
