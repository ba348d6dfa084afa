const { loadModel } = require('../../dist/warehouse/load');
const { coreOf } = require('../../dist/library/core');
const { FolderStore } = require('../../dist/warehouse/folder-store');
const { site } = require('./site');

/** The loaded warehouse of a new repository. */
async function modelOf(content) {
  return coreOf((await site(content)).cbac).warehouse.last;
}

/** A function that loads warehouse files given as { name: content }, without touching the disk. */
async function loader() {
  const { tools } = coreOf((await site()).cbac);
  return async (contents) => {
    const files = Object.entries(contents).map(([name, content]) => ({
      name,
      origin: name,
      content: Buffer.from(content),
    }));
    return (await loadModel({ revision: '', files, faults: [], warnings: [] }, tools)).model;
  };
}

/** Makes the guards that this test file opens from now on look at their warehouse folder so often. */
function pollEvery(ms) {
  FolderStore.pollMs = ms;
}

module.exports = { loader, modelOf, pollEvery };
