const { loadModel } = require('../../dist/warehouse/load');
const { coreOf } = require('../../dist/library/core');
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

module.exports = { loader, modelOf };
