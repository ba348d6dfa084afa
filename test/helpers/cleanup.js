const steps = { file: [], test: [] };
let scope = 'file';

/** Undoes something when the running test ends, or, from a beforeAll, when the file does. */
function cleanUp(step) {
  steps[scope].push(step);
}

function enter(next) {
  scope = next;
}

async function leave(ended) {
  scope = 'file';
  for (const step of steps[ended].splice(0).reverse()) await step();
}

module.exports = { cleanUp, enter, leave };
