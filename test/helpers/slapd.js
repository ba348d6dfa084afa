const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const { ldapWarehouse } = require('xml-cbac/ldap');
const { WorkerPool } = require('../../dist/documents/pool');
const { checkXPaths, parseInWorker } = require('../../dist/documents/warehouse-tools');
const { pullWarehouse, pushWarehouse } = require('../../dist/ldap/transfer');
const { treeParser } = require('../../dist/warehouse/formats/tree');
const { OPEN } = require('../../dist/warehouse/store');
const { cleanUp } = require('./cleanup');
const { PROJECT } = require('./docs');
const { describeWith, findProgram } = require('./needs');
const { temporaryFolder } = require('./repository');
const { eventually } = require('./site');

const SLAPD = findProgram('slapd');
const SCHEMAS = ['/etc/ldap/schema', '/etc/openldap/schema'].find(fs.existsSync);
const MODULES = ['/usr/lib/ldap', '/usr/lib64/openldap', '/usr/lib/openldap'].find(fs.existsSync);
const describeLdap = describeWith(
  'slapd, ldap-utils and openssl',
  SLAPD && SCHEMAS && MODULES && findProgram('ldapmodify') && findProgram('openssl'),
);

const SUFFIX = 'dc=example,dc=edu';
const BASE = `ou=library,${SUFFIX}`;
const ADMIN = { bindDN: `cn=admin,${SUFFIX}`, password: 'admin secret' };
/** Not the root DN, so that access rules and size limits apply to it. */
const SERVICE = { bindDN: `cn=library,${SUFFIX}`, password: 'service secret' };

const RULES = `
limits dn.exact="${SERVICE.bindDN}" size.prtotal=unlimited
access to attrs=userPassword by anonymous auth
access to * by dn.exact="${SERVICE.bindDN}" write`;

const SEED = `dn: ${SUFFIX}
objectClass: domain
dc: example

dn: ${SERVICE.bindDN}
objectClass: applicationProcess
objectClass: simpleSecurityObject
cn: library
userPassword: ${SERVICE.password}
`;

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A new self-signed certificate: the paths `cert` and `key`, and `ca` for a client that is to trust it. */
function certificate(names = 'IP:127.0.0.1') {
  const folder = temporaryFolder();
  const [cert, key] = ['cert.pem', 'key.pem'].map((name) => path.join(folder, name));
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=test';
  const more = ['-addext', `subjectAltName=${names}`, '-out', cert, '-keyout', key];
  execFileSync('openssl', [...request.split(' '), ...more], { stdio: 'pipe' });
  return { cert, key, ca: fs.readFileSync(cert, 'utf8') };
}

function configuration(folder, { global = '', rules = RULES, database = '', provider, certificate, bare }) {
  const schemas = ['core', 'cosine', 'inetorgperson'].map((name) => path.join(SCHEMAS, `${name}.schema`));
  const replication = `syncrepl rid=1 provider=${provider?.url} type=refreshAndPersist retry="1 +"
    searchbase="${SUFFIX}" bindmethod=simple binddn="${ADMIN.bindDN}" credentials="${ADMIN.password}"`;
  if (!bare) schemas.push(path.join(PROJECT, 'schema', 'xml-cbac.schema'));
  return `${schemas.map((file) => `include "${file}"`).join('\n')}
modulepath ${MODULES}
moduleload back_mdb
${bare ? '' : 'moduleload syncprov'}
${certificate ? `TLSCertificateFile "${certificate.cert}"\nTLSCertificateKeyFile "${certificate.key}"` : ''}
${global}
database config
rootdn "${ADMIN.bindDN}"
database mdb
suffix "${SUFFIX}"
rootdn "${ADMIN.bindDN}"
rootpw "${ADMIN.password}"
directory "${folder}"
maxsize 1073741824
dbnosync
index objectClass${bare ? '' : ',entryCSN,entryUUID,uid'} eq
${rules}
${provider ? replication : ''}
${database}
`;
}

/**
 * Starts a real slapd on loopback, until the test ends. `provider` makes it a replica of one that was
 * started with `database: 'overlay syncprov'`. `certificate` has the paths `cert` and `key`, and adds
 * `secureUrl`. `global`, `rules` and `database` are lines of slapd.conf; `ldif` is loaded at the start.
 * A `bare` one is as a package leaves it: no schema of ours, no replication module, and no entries.
 */
async function slapd(settings = {}) {
  const folder = temporaryFolder();
  const file = path.join(folder, 'slapd.conf');
  fs.writeFileSync(file, configuration(folder, settings));
  const port = await freePort();
  const url = `ldap://127.0.0.1:${port}`;
  const secureUrl = settings.certificate && `ldaps://127.0.0.1:${await freePort()}`;
  const tool = (name, args, input) =>
    execFileSync(name, ['-x', '-H', url, '-D', ADMIN.bindDN, '-w', ADMIN.password, ...args], {
      ...{ input, encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 28, timeout: 30_000 },
    });
  let child;

  const server = {
    ...{ url, secureUrl, port, file },
    /** For `ldapWarehouse()`. */
    options: { url, ...SERVICE, base: BASE },
    /** Applies LDIF as the administrator. A record with no changetype is added. */
    modify: (ldif) => tool('ldapmodify', ['-a'], ldif),
    search: (base, ...args) => tool('ldapsearch', ['-LLL', '-o', 'ldif-wrap=no', '-b', base, ...args]),
    dns: (base, filter) =>
      [...server.search(base, filter, '1.1').matchAll(/^dn: (.*)$/gm)].map(([, dn]) => dn),
    signal: (name) => child.kill(name),
    async start() {
      // With -d it stays in the foreground, so the child is the server itself.
      const args = ['-d', 'none', '-f', file, '-h', [url, secureUrl].join(' ').trim()];
      let log = '';
      child = spawn(SLAPD, args, { stdio: ['ignore', 'ignore', 'pipe'] });
      await new Promise((resolve, reject) => {
        child.stderr.on(
          'data',
          (text) => (log = (log + text).slice(-4000)).includes('slapd starting') && resolve(),
        );
        child.on('close', () => reject(new Error(`slapd did not start:\n${log}`)));
      });
      await eventually(async () => {
        const socket = net.connect(port, '127.0.0.1');
        await once(socket, 'connect');
        socket.destroy();
      });
    },
    async stop() {
      if (child.exitCode !== null || child.signalCode !== null) return;
      child.kill('SIGKILL');
      await once(child, 'exit');
    },
  };
  cleanUp(() => server.stop());
  await server.start();
  if (settings.provider) await eventually(() => server.search(SERVICE.bindDN));
  else if (!settings.bare) server.modify(`${SEED}\n${settings.ldif ?? ''}`);
  return server;
}

/** What loading a warehouse needs, with no documents folder. */
function loadTools() {
  const pool = new WorkerPool(1, 60_000, Infinity);
  cleanUp(() => pool.close());
  return {
    parse: treeParser((text) => parseInWorker(pool, text)),
    checkXPaths: (xpaths, namespaces) => checkXPaths(pool, xpaths, namespaces),
    inspect: () => undefined,
  };
}

/** The store behind what `ldapWarehouse()` or `ldapDirectory()` gave, open until the test ends. */
function open(opener) {
  const store = opener[OPEN]({});
  cleanUp(() => store.close());
  return store;
}

const copier = (copy) => async (repo, options, more) => {
  const store = open(ldapWarehouse(options));
  const folders = {
    warehouse: path.join(repo.root, 'warehouse'),
    credentials: path.join(repo.root, 'credentials'),
  };
  return copy(store, { ...folders, tools: loadTools(), ...more }).finally(() => store.close());
};
/** Each takes a repository, the options of `ldapWarehouse()`, and perhaps `{ force: true }`. */
const [push, pull] = [pushWarehouse, pullWarehouse].map(copier);

/** Starts a slapd, pushes the repository into it, and gives the options for `ldapWarehouse()`. */
async function ldapOf(repo) {
  const { options } = await slapd();
  await push(repo, options);
  return options;
}

module.exports = {
  ...{ ADMIN, BASE, RULES, SERVICE, SUFFIX },
  ...{ certificate, describeLdap, freePort, ldapOf, loadTools, open, pull, push, slapd },
};
