const vm = require('node:vm');
const { codeBlocks, PROJECT } = require('../helpers/docs');

// Each example is a test file, so it is run as it stands, and declares its own tests.
for (const { heading, code } of codeBlocks('docs/testing.md', 'js')) {
  describe(heading, () => {
    const here = code.replace("'./xml-repo'", JSON.stringify(`${PROJECT}/xml-repo`));
    const scope = { require, test, expect, beforeEach, afterEach };
    vm.compileFunction(here, Object.keys(scope))(...Object.values(scope));
  });
}
