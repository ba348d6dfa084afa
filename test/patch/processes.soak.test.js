const { host } = require('../faults/host');
const { repository } = require('../helpers/repository');
const { CATALOG, TYPE, wrap } = require('./library');

const WRITERS = Array.from({ length: 20 }, (_, at) => `writer${at}`);
const ROUNDS = [1, 2, 3];

test('twenty writers in two processes patch their own elements at once, and no change is lost', async () => {
  const log = (inside) =>
    `<log>${WRITERS.map((id) => `\n<entries by="${id}">${inside}</entries>`).join('')}</log>`;
  const repo = repository({
    catalog: CATALOG,
    policies:
      '<allow id="own" type="professor" mode="read write" topic="t" part="//entries[@by = $subject.id]"/>',
    users: Object.fromEntries(WRITERS.map((id) => [id, '<professor/>'])),
    documents: { 'd.xml': log('') },
  });
  const apps = await Promise.all([host(repo), host(repo)]);
  await Promise.all(
    WRITERS.map(async (id, at) => {
      for (const round of ROUNDS) {
        // Each finds just one in their view.
        const patch = wrap(`<add sel="log/entries"><n>${round}</n></add>`);
        await apps[at % 2].request('patch', '/d.xml', id).type(TYPE).send(patch).expect(204);
      }
    }),
  );
  expect(repo.read('documents/d.xml')).toBe(log(ROUNDS.map((round) => `<n>${round}</n>`).join('')));
});
