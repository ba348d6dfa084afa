const crypto = require('node:crypto');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { cleanUp } = require('./cleanup');

const PASSWORD = 'right horse';

const TYPES = `
  <type name="member">
    <property name="department" optional="true"/>
    <property name="groups" many="true"/>
  </type>
  <type name="student" extends="member">
    <property name="level" values="undergraduate|postgraduate" optional="true"/>
    <property name="semester" kind="integer" min="1" max="8" optional="true"/>
    <property name="born" kind="date" optional="true"/>
  </type>
  <type name="professor" extends="member"/>
  <type name="secretary" extends="member"/>`;

const CATALOG = `
  <topic name="open"><folder path="open"/></topic>
  <topic name="closed"><folder path="closed"/></topic>`;

const USERS = {
  student1: '<student><department>physics</department><semester>3</semester></student>',
  student2: '<student><department>history</department></student>',
  professor1: '<professor><department>physics</department></professor>',
  secretary1: '<secretary/>',
};

const DOCUMENTS = { 'open/a.xml': '<a>open</a>', 'closed/s.xml': '<s>SECRET</s>' };

/** A real scrypt hash, cheap unless `ln` says otherwise. */
function hash(password, ln = 4) {
  const salt = crypto.randomBytes(16);
  const key = crypto.scryptSync(password, salt, 32, { N: 2 ** ln, r: 8, p: 1, maxmem: 2 ** 28 });
  const [saltText, keyText] = [salt, key].map((bytes) => bytes.toString('base64').replace(/=+$/, ''));
  return `$scrypt$ln=${ln},r=8,p=1$${saltText}$${keyText}`;
}

/** A credentials file. An attribute that is undefined is left out. */
function credentials(id, body, attributes = {}) {
  const given = Object.entries({ version: 1, id, password: hash(PASSWORD), ...attributes });
  const written = given
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => ` ${name}="${value}"`);
  return `<credentials${written.join('')}>${body}</credentials>`;
}

const wrap = (name) => (body) => `<${name} version="1">${body}</${name}>`;
const [typesFile, catalogFile, policiesFile] = ['credential-types', 'catalog', 'policies'].map(wrap);

function temporaryFolder() {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'xml-cbac-test-')));
  cleanUp(() => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

/**
 * A repository in a temporary folder. `types`, `catalog` and `policies` are what stands inside their
 * root elements; `users` maps ids to their credentials; `files` are written last, by path under the root.
 */
function repository({
  types = TYPES,
  catalog = CATALOG,
  policies = '',
  users = USERS,
  documents = DOCUMENTS,
  files,
} = {}) {
  const root = temporaryFolder();
  const file = (name) => path.join(root, name);
  const read = (name) => fs.readFileSync(file(name), 'utf8');
  const write = (name, content) => {
    fs.mkdirSync(path.dirname(file(name)), { recursive: true });
    fs.writeFileSync(file(name), content);
  };
  const setPolicies = (body) => write('warehouse/policies/main.xml', policiesFile(body));
  const setUser = (id, body, attributes) => write(`credentials/${id}.xml`, credentials(id, body, attributes));

  fs.mkdirSync(file('documents'));
  write('warehouse/credential-types.xml', typesFile(types));
  write('warehouse/catalog.xml', catalogFile(catalog));
  setPolicies(policies);
  for (const [id, body] of Object.entries(users)) setUser(id, body);
  for (const [name, content] of Object.entries(documents)) write(`documents/${name}`, content);
  for (const [name, content] of Object.entries(files ?? {})) write(name, content);
  return { root, file, read, write, setPolicies, setUser };
}

module.exports = {
  ...{ PASSWORD, TYPES, CATALOG, USERS, DOCUMENTS },
  ...{ catalogFile, credentials, hash, policiesFile, repository, temporaryFolder, typesFile },
};
