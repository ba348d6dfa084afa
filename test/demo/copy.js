const fs = require('node:fs');
const path = require('node:path');
const { PROJECT } = require('../helpers/docs');
const { temporaryFolder } = require('../helpers/repository');

const DEMO_PASSWORD = 'x-univ-demo';

/** A copy of xml-repo that goes when the test ends, without the state that a run of the demo left. */
function demoCopy() {
  const root = temporaryFolder();
  for (const name of ['documents', 'warehouse', 'credentials']) {
    fs.cpSync(path.join(PROJECT, 'xml-repo', name), path.join(root, name), { recursive: true });
  }
  return root;
}

module.exports = { DEMO_PASSWORD, demoCopy };
