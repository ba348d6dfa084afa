const { ldapWarehouse } = require('xml-cbac/ldap');
const { FolderStore } = require('../../dist/warehouse/folder-store');
const { FolderUsers } = require('../../dist/warehouse/folder-users');
const { USERS } = require('../helpers/repository');
const { loadTools, open, push, slapd, SUFFIX } = require('../helpers/slapd');

// Each store is made from a repository. `connect` opens it anew, as another process would; `publish`
// makes it take in what was written to the repository; `spoil` gives a person an unknown status.
function folder(repo) {
  const { parse } = loadTools();
  return {
    options: {},
    connect: () => ({
      store: new FolderStore(repo.file('warehouse')),
      users: new FolderUsers(repo.file('credentials'), parse),
    }),
    publish: async () => {},
    spoil: (id) => repo.setUser(id, USERS[id], { status: 'gone' }),
  };
}

// A server spells this comma in its own way.
const PARENT = `o=Arts\\, Letters,${SUFFIX}`;
let made = 0;

async function ldap(server, repo) {
  const options = { ...server.options, base: `ou=library${++made},${PARENT}`, ttlMs: 400 };
  await push(repo, options);
  return {
    options: { warehouse: ldapWarehouse(options) },
    connect() {
      const store = open(ldapWarehouse(options));
      return { store, users: store.users };
    },
    publish: () => push(repo, options),
    spoil: (id) =>
      server.modify(
        `dn: cn=${id},ou=people,${options.base}\nchangetype: modify\nreplace: cbacStatus\ncbacStatus: gone`,
      ),
  };
}

const ldapServer = () => slapd({ ldif: `dn: ${PARENT}\nobjectClass: organization` });

module.exports = { folder, ldap, ldapServer };
