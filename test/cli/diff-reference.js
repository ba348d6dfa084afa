const { accessRows, visitsOf } = require('../../dist/analysis/access');
const { diff, rowsOf } = require('../../dist/analysis/diff');
const { UNMETERED } = require('../../dist/common/progress');
const { filesUnder } = require('../../dist/documents/walk');
const { coreOf } = require('../../dist/library/core');
const { supposedVisit } = require('../../dist/library/explain');
const { peek } = require('../../dist/library/read');
const { parseAddress } = require('../../dist/policy/addresses');
const { site } = require('../helpers/site');
const { DATE, DOCUMENTS, USERS, worldsOf } = require('./diff-worlds');

const RANKS = ['denied', 'partial', 'granted'];
const keyOf = ({ user, path, mode }) => `${user} ${mode} ${path}`;
const viewOf = async (core, visit, path) =>
  Buffer.from((await peek(core, visit, path)).ruling.view.bytes).toString();

/** The full `access` listing, with the text of each view. */
async function listing(core, ip) {
  const visits = await visitsOf(core, [undefined, ...Object.keys(USERS)], { date: DATE, ip });
  const scope = { files: filesUnder(core.documents), visits, modes: ['read', 'write'] };
  const answers = new Map();
  for await (const rows of accessRows(core, scope)) {
    for (const { outcome, ...row } of rows) {
      const visit = visits.find(({ asker }) => (asker.id ?? null) === row.user);
      const view = outcome === 'partial' && row.mode === 'read' ? await viewOf(core, visit, row.path) : '';
      answers.set(keyOf(row), { outcome, view });
    }
  }
  return answers;
}

function differenceOf(before, after) {
  const expected = new Map();
  for (const key of new Set([...before.keys(), ...after.keys()])) {
    const [a, b] = [before, after].map((side) => side.get(key) ?? { outcome: 'denied', view: '' });
    if (a.outcome !== b.outcome || a.view !== b.view) expected.set(key, [a, b]);
  }
  return expected;
}

/** Every text is a marker of its own, so a view has grown if it has a marker that the other lacks. */
function exceeds(a, b) {
  if (a.outcome !== b.outcome) return RANKS.indexOf(a.outcome) > RANKS.indexOf(b.outcome);
  return (a.view.match(/#\w\w/g) ?? []).some((marker) => !b.view.includes(marker));
}

async function answerTo({ cbac }, { user, credentials, date, ip, path, mode }) {
  const asker = user === null ? { date, ip } : { user, credentials, date, ip };
  // Credentials that do not fit the types are refused at login.
  const { outcome } = await cbac.explain({ ...asker, path, mode }).catch((error) => {
    expect(error.kind).toBe('login-failed');
    return { outcome: 'denied' };
  });
  const hasView = outcome === 'partial' && mode === 'read';
  return {
    outcome,
    view: hasView ? await viewOf(coreOf(cbac), await supposedVisit(coreOf(cbac), asker), path) : '',
  };
}

/** Gives `compare`, which checks the diff of the two warehouses of a seed, and the kinds of change that it has met. */
async function comparer() {
  const library = await site({ documents: DOCUMENTS, users: USERS });
  const core = coreOf(library.cbac);
  const seen = new Set();
  async function putInForce(files) {
    for (const [name, content] of Object.entries(files)) library.write(`warehouse/${name}`, content);
    await library.cbac.reload();
    return core.warehouse.last;
  }

  async function compare(seed, ip) {
    const [worlds, warehouses, listings] = [worldsOf(seed), [], []];
    for (const world of worlds) {
      warehouses.push(await putInForce(world));
      listings.push(await listing(core, ip));
    }
    const rows = [];
    const comparison = { core, warehouses, date: DATE, ip: ip && parseAddress(ip), progress: UNMETERED };
    const { possible } = await diff(comparison, async (block) => {
      for (const some of rowsOf(block))
        rows.push(...some.map((row) => ({ ...row, directions: block.directions })));
    });

    // A listing does not show which parts may be written.
    const listed = rows.filter(({ mode, before, after }) => mode === 'read' || before !== after);
    const expected = differenceOf(...listings);
    expect(listed.map(keyOf).sort()).toEqual([...expected.keys()].sort());
    for (const row of listed) {
      const [a, b] = expected.get(keyOf(row));
      expect(row).toMatchObject({ before: a.outcome, after: b.outcome });
      const directions = [...(exceeds(a, b) ? ['loss'] : []), ...(exceeds(b, a) ? ['gain'] : [])];
      // Under another catalog, a view is of another document.
      if (worlds[0]['catalog.xml'] === worlds[1]['catalog.xml']) expect(row.directions).toEqual(directions);
      else expect(row.directions).toEqual(expect.arrayContaining(directions));
      seen.add(`${row.mode} ${row.before === row.after ? 'view' : row.directions}`);
    }

    const examples = possible.filter((one) => !one.gaveUp);
    const after = await Promise.all(examples.map((one) => answerTo(library, one)));
    if (examples.length > 0) await putInForce(worlds[0]);
    for (const [at, example] of examples.entries()) {
      const before = await answerTo(library, example);
      expect(example).toMatchObject({ before: before.outcome, after: after[at].outcome });
      if (example.mode === 'read' || example.before !== example.after) expect(after[at]).not.toEqual(before);
      seen.add('example');
    }
  }
  return { compare, seen };
}

const KINDS = ['example', 'read gain', 'read loss', 'read view', 'write gain', 'write loss'];

module.exports = { comparer, KINDS };
