const fc = require('fast-check');

/** Seeded, so that a failure repeats. SEED and RUNS try other cases. */
function holds(arbitraries, runs, check) {
  const options = { seed: Number(process.env.SEED ?? 2006), numRuns: runs * Number(process.env.RUNS ?? 1) };
  return fc.assert(fc.asyncProperty(...arbitraries, check), options);
}

/** `npm run test:all` makes all of a long test's runs, and `npm test` the first fifth. */
const scaled = (runs) => (process.env.npm_lifecycle_event === 'test:all' ? runs : runs / 5);

module.exports = { holds, scaled };
