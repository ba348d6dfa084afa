const fs = require('node:fs');
const { host } = require('../faults/host');
const { cleanUp } = require('../helpers/cleanup');
const { repository } = require('../helpers/repository');
const { CATALOG, EVERYTHING, TYPE, wrap } = require('./library');

const documentOf = (value) => `<a><b>${value}</b><c>${'x'.repeat(20_000_000)}</c></a>`;

test.each(['.lock', '.tmp'])(
  'a kill once the %s file is there leaves a whole version, and the next patch goes on',
  async (ending) => {
    const repo = repository({
      catalog: CATALOG,
      policies: EVERYTHING,
      documents: { 'd.xml': documentOf('old') },
    });
    const [victim, other] = await Promise.all([host(repo), host(repo)]);
    const patch = (app, value) =>
      app
        .request('patch', '/d.xml', 'professor1')
        .type(TYPE)
        .send(wrap(`<replace sel="a/b/text()">${value}</replace>`));
    const watcher = fs.watch(repo.file('documents'), (_, name) => name.endsWith(ending) && victim.kill());
    cleanUp(() => watcher.close());
    await expect(patch(victim, 'new')).rejects.toThrow();
    watcher.close();
    expect(['old', 'new'].map(documentOf).includes(repo.read('documents/d.xml'))).toBe(true);

    await patch(other, 'next').expect(204);
    expect(repo.read('documents/d.xml') === documentOf('next')).toBe(true);
    expect(fs.readdirSync(repo.file('documents'))).toEqual(['d.xml']);
  },
);
