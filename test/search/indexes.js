const fs = require('node:fs');
const path = require('node:path');
const { xmlCbac } = require('xml-cbac');
const { coreOf } = require('../../dist/library/core');
const { cleanUp } = require('../helpers/cleanup');
const { sleep } = require('../helpers/site');

/** A guard on `repo` with no server. `jobs(name)` counts the distinct worker jobs of that name so far. */
async function open(repo, options) {
  const cbac = xmlCbac({ root: repo.root, reorder: false, ...options });
  cleanUp(() => cbac.close());
  const problems = [];
  cbac.on('problem', (problem) => problems.push(problem));
  const core = coreOf(cbac);
  const runs = jest.spyOn(core.pool, 'run');
  await cbac.ready;
  await core.properties.index?.ledger.loaded;
  const keyOf = ({ setting, rules }) => JSON.stringify([setting.path, rules]);
  const jobs = (job) =>
    new Set(runs.mock.calls.flatMap(([name, input]) => (name === job ? keyOf(input) : []))).size;
  return { cbac, core, problems, jobs };
}

/** Nothing is kept about a file until its clock has ticked. */
const settle = () => sleep(30);

/** What a search gives once the index has all that this reader may read, however slow the machine. */
async function found(reader, query, options) {
  for (let tries = 0; ; tries++) {
    const page = await reader.search(query, options);
    if (!page.building || tries === 10) return page;
  }
}

async function paths(reader, query, options) {
  return (await found(reader, query, options)).results.map(({ path }) => path);
}

function indexFolders(repo, name) {
  const top = repo.file('state/index');
  const entries = fs.existsSync(top) ? fs.readdirSync(top) : [];
  return entries.filter((entry) => entry.startsWith(`${name}.`)).map((entry) => path.join(top, entry));
}

/** The database of an index, and its log if it has one. */
function indexFiles(repo, name) {
  return indexFolders(repo, name).flatMap((folder) =>
    fs.readdirSync(folder).flatMap((file) => (file.endsWith('.lock') ? [] : path.join(folder, file))),
  );
}

const rewrite = (change) => (repo, name) => {
  for (const file of indexFiles(repo, name)) fs.writeFileSync(file, change(fs.readFileSync(file)));
};

/** What may befall an index. The last leaves a database that SQLite finds sound. */
const MISHAPS = {
  deleted: (repo) => fs.rmSync(repo.file('state'), { recursive: true }),
  'cut short': rewrite((bytes) => bytes.subarray(0, (bytes.length >> 1) + 100)),
  'overwritten in part': rewrite((bytes) => bytes.fill('junk', bytes.length >> 1)),
  'replaced by text': rewrite(() => 'no database'),
  'changed within a value': rewrite((bytes) =>
    Buffer.from(bytes.toString('latin1').replaceAll('student1', 'student2'), 'latin1'),
  ),
};

module.exports = { MISHAPS, found, indexFolders, open, paths, settle };
