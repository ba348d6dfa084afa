const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const express = require('express');
const { run } = require('../cli/bin');
const { cleanUp } = require('../helpers/cleanup');
const { example, PROJECT, runExample } = require('../helpers/docs');
const { repository } = require('../helpers/repository');
const { client, eventually, listen, site } = require('../helpers/site');
const { BASE, certificate, describeLdap, SERVICE, slapd, SUFFIX } = require('../helpers/slapd');
const { PEOPLE, person } = require('./people');

const SCHEMA = fs.readFileSync(path.join(PROJECT, 'schema', 'xml-cbac.ldif'), 'utf8');
const DEBIAN_RULES = `
access to attrs=userPassword by self write by anonymous auth by * none
access to * by * read`;

// As much of eduPerson as the recipe uses.
const TEXT = 'SYNTAX 1.3.6.1.4.1.1466.115.121.1.15';
const EDUPERSON = `
attributetype ( 1.3.6.1.4.1.5923.1.1.1.1 NAME 'eduPersonAffiliation' EQUALITY caseIgnoreMatch ${TEXT} )
attributetype ( 1.3.6.1.4.1.5923.1.1.1.7 NAME 'eduPersonEntitlement' EQUALITY caseExactMatch ${TEXT} )
objectclass ( 1.3.6.1.4.1.5923.1.1.2 NAME 'eduPerson' AUXILIARY MAY ( eduPersonAffiliation $ eduPersonEntitlement ) )`;

/** An example of the manual, aimed at the test's own servers. It throws if any other is left. */
function block(heading, language, { nth, root, ...servers } = {}) {
  return example('docs/ldap.md', heading, language, nth)
    .replace(/ldaps?:\/\/(\w*)[\w.]*/g, (_, name) => servers[name].secureUrl)
    .replace("'./xml-repo'", JSON.stringify(root));
}

describeLdap('docs/ldap.md', () => {
  test('the eduPerson recipe', async () => {
    const tls = certificate();
    const member = (id, ...lines) => person(`uid=${id}`, id, ['objectClass: eduPerson', ...lines].join('\n'));
    const ldif = [
      `dn: ${PEOPLE}\nobjectClass: organizationalUnit\n\n`,
      member('student1', 'eduPersonAffiliation: member', 'eduPersonAffiliation: Student', 'ou: physics'),
      member(
        'professor1',
        'eduPersonAffiliation: faculty',
        'eduPersonEntitlement: urn:a',
        'eduPersonEntitlement: urn:b',
      ),
      member('alum1'),
      person('uid=printer1', 'printer1'),
    ].join('');
    const ldap = await slapd({ certificate: tls, global: EDUPERSON, ldif });
    const { root } = repository({
      policies: `<allow id="a" type="student" mode="read" topic="open" when="subject.department = 'physics'"/>
        <allow id="b" type="professor" mode="read" topic="*" when="'urn:b' in subject.entitlements"/>`,
      files: { 'warehouse/credential-types.xml': block('An eduPerson directory', 'xml') },
    });
    const app = express();
    const use = jest.spyOn(app, 'use');
    const env = { LDAP_CA: tls.ca, LDAP_PASSWORD: SERVICE.password };
    await runExample(block('An eduPerson directory', 'js', { root, ldap }), { app, process: { env } });
    cleanUp(() => use.mock.calls[0][1].close());

    const { status } = client(`${(await listen(app)).url}/library`);
    const reads = (file) =>
      Promise.all(['student1', 'professor1', 'alum1', 'printer1'].map((id) => status(file, id)));
    expect(await reads('/open/a.xml')).toEqual([200, 200, 403, 401]);
    expect(await reads('/closed/s.xml')).toEqual([403, 200, 403, 401]);
  });

  test('from two new servers to a replicated warehouse', async () => {
    const tls = certificate();
    const settings = { bare: true, certificate: tls, rules: DEBIAN_RULES };
    const [provider, replica] = [await slapd(settings), await slapd(settings)];
    for (const server of [provider, replica]) {
      server.modify(SCHEMA);
      server.modify(block('Set its rights', 'ldif'));
    }
    provider.modify(`dn: ${SUFFIX}\nobjectClass: domain`);
    provider.modify(block('Make an account', 'ldif'));
    for (const nth of [0, 1]) provider.modify(block('The provider', 'ldif', { nth }));
    replica.modify(block('A replica', 'ldif', { provider }).replace(/(?<=tls_cacert=)\S+/, tls.cert));
    await eventually(() => replica.search(BASE));

    const repo = repository({ policies: '<allow id="students" type="student" mode="read" topic="open"/>' });
    const config = block('Push and serve', 'js', { root: repo.root, provider, replica });
    const env = { LDAP_CA: tls.ca, LDAP_PASSWORD: 'change-me' };
    repo.write('ldap.config.js', config);
    fs.mkdirSync(repo.file('node_modules'));
    fs.symlinkSync(PROJECT, repo.file('node_modules/xml-cbac'));
    const [, , ...args] = block('Push and serve', 'sh').trim().split(' ');
    expect(await run(args, { cwd: repo.root, env })).toMatchObject({ code: 0, stderr: '' });
    await eventually(() => replica.search(`cn=current,${BASE}`));
    await provider.stop();

    const options = await runExample(config, { module: {}, process: { env } }, 'module.exports');
    const { status } = await site({ repo, options });
    expect([await status('/open/a.xml', 'student1'), await status('/open/a.xml', 'professor1')]).toEqual([
      200, 403,
    ]);
    const anonymous = ['-x', '-H', replica.url, '-b', SUFFIX];
    expect(execFileSync('ldapsearch', anonymous, { encoding: 'utf8' })).toMatch(
      /^(?![^]*cbac)[^]*dn: cn=library/,
    );
  });

  test('the two schema files say the same', async () => {
    const [included, added] = [await slapd(), await slapd({ bare: true })];
    added.modify(SCHEMA);
    const schemaOf = (server) => server.search('cn=Subschema', '-s', 'base', '+').match(/^.*'cbac.*$/gm);
    expect(schemaOf(added)).toEqual(schemaOf(included));
    expect(schemaOf(added)).toHaveLength(SCHEMA.match(/ NAME /g).length);
  });
});
