const fs = require('node:fs');
const path = require('node:path');
const { PROJECT } = require('../helpers/docs');
const { hash, temporaryFolder } = require('../helpers/repository');

const DEMO_PASSWORD = 'x-univ-demo';

/** A copy of xml-repo that goes when the test ends. Its passwords are the same, but quick to check. */
function demoCopy() {
  const root = temporaryFolder();
  for (const name of ['documents', 'warehouse', 'credentials']) {
    fs.cpSync(path.join(PROJECT, 'xml-repo', name), path.join(root, name), { recursive: true });
  }
  for (const name of fs.readdirSync(path.join(root, 'credentials'))) {
    const file = path.join(root, 'credentials', name);
    fs.writeFileSync(
      file,
      fs.readFileSync(file, 'utf8').replace(/\$scrypt\$[^"]+/, () => hash(DEMO_PASSWORD)),
    );
  }
  return root;
}

module.exports = { DEMO_PASSWORD, demoCopy };
