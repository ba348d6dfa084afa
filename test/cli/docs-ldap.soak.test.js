const fs = require('node:fs');
const path = require('node:path');
const { example } = require('../helpers/docs');
const { describeLdap, SERVICE, slapd } = require('../helpers/slapd');
const { project, runAll, shell } = require('./shell');

const PAGE = 'docs/command-line.md';

describeLdap('the reference on LDAP', () => {
  test('its config module and commands copy the demo there and back', async () => {
    const cwd = project('xml-repo', 'xml-repo');
    fs.writeFileSync(path.join(cwd, 'ldap.config.js'), example(PAGE, 'Flags of every command', 'js'));
    const run = shell(cwd, { LDAP_URL: (await slapd()).url, LDAP_PASSWORD: SERVICE.password });
    await runAll(run, `npm install xml-cbac\n${example(PAGE, 'ldap', 'sh')}`);
    await runAll(
      run,
      'diff -r xml-repo/warehouse copy/warehouse\ndiff -r xml-repo/credentials copy/credentials',
    );
    await runAll(run, 'npx xml-cbac check --strict --config ldap.config.js');
  });
});
