const fc = require('fast-check');

/** Seeded, so that a failure repeats. SEED and RUNS try other cases. */
function holds(arbitraries, runs, check) {
  const options = { seed: Number(process.env.SEED ?? 2006), numRuns: runs * Number(process.env.RUNS ?? 1) };
  return fc.assert(fc.asyncProperty(...arbitraries, check), options);
}

module.exports = { holds };
