const fc = require('fast-check');
const { CbacError } = require('xml-cbac');
const { parseBasic } = require('../dist/identity/basic-strategy');
const { compileCondition } = require('../dist/policy/conditions/compile');
const { compilePart, bindPart } = require('../dist/policy/parts');
const { loader, modelOf } = require('./helpers/model');
const { holds, scaled } = require('./helpers/random');
const { CATALOG, PASSWORD, TYPES, catalogFile, policiesFile, typesFile } = require('./helpers/repository');
const { site } = require('./helpers/site');

/** Strings of these pieces, with a stray character now and then. */
function soup(pieces, separator) {
  const piece = fc.oneof(
    { weight: 15, arbitrary: fc.constantFrom(...pieces) },
    fc.string({ unit: 'binary', maxLength: 2 }),
  );
  return fc.array(piece, { maxLength: 10 }).map((all) => all.join(separator));
}

/** What `work` gives, or nothing if it throws a coded error. */
async function resultOrCodedError(work) {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof CbacError)) throw error;
    return undefined;
  }
}

test('a condition compiles to something with a truth value, or is a coded error', async () => {
  const { types } = await modelOf();
  const words =
    `not and or ( ) , = != < >= in has subject is student 3 2.5 true 'a' "b" '' ' '2027-01-01' '10.0.0.0/8'`.split(
      ' ',
    );
  const phrases = [
    'contains any',
    'request.ip within',
    'subject.semester',
    'subject.groups',
    'subject.born',
    'subject.id',
    'request.date',
    'request.ip',
    'has subject.born',
    'subject.semester = 3',
    "('a', 'b')",
  ];
  const credential = { type: types.get('student'), exact: [], folded: [] };
  const facts = { subject: { credentials: [credential] }, date: '2027-01-01' };
  let compiled = 0;
  await holds([soup([...words, ...phrases], ' ')], scaled(20_000), async (text) => {
    const condition = await resultOrCodedError(() =>
      compileCondition(text, { type: credential.type, types, documentProperties: new Map() }),
    );
    if (condition) compiled++;
    expect([true, false, undefined]).toContain(condition?.evaluate(facts, credential));
  });
  expect(compiled).toBeGreaterThan(scaled(50));
}, 300_000);

const XPATH =
  `/ // a div * @ . .. [ ] ( ) | = , 1 'x' " :: child attribute xml:lang p:a text() count( not( and $subject.id $x - :`.split(
    ' ',
  );

test('an XPath is rewritten, or is a coded error', async () => {
  const { types } = await modelOf();
  await holds([soup(XPATH, '')], scaled(20_000), async (text) => {
    const part = await resultOrCodedError(() =>
      compilePart(text, { namespaces: new Map(), type: types.get('student') }),
    );
    if (part) expect(bindPart(part, { id: 'x' }, { exact: [] })).toHaveLength(part.branches.length);
  });
}, 300_000);

test('a warehouse with any part, or any damage, loads or is a coded error', async () => {
  const load = await loader();
  const files = (policies) => ({
    'credential-types.xml': typesFile(TYPES),
    'catalog.xml': catalogFile(CATALOG),
    'policies/p.xml': policies,
  });
  const policy = (part) =>
    policiesFile(
      `<deny id="d" type="student" mode="read" topic="open" part="${part.replaceAll('"', '&quot;')}"/>`,
    );
  const damage = soup(
    [
      '<',
      '>',
      '&',
      '"',
      '<!--',
      '<!DOCTYPE x [',
      ']>',
      '<?xml ',
      'encoding="',
      '\0',
      '<![CDATA[',
      '&#0;',
      '<a>',
      'x:',
    ],
    '',
  );
  let loaded = 0;
  await holds(
    [soup(XPATH, ''), fc.option(fc.tuple(fc.nat(120), damage), { freq: 2, nil: undefined })],
    scaled(1000),
    async (part, [at, junk] = [0, '']) => {
      const text = policy(part);
      if (await resultOrCodedError(() => load(files(text.slice(0, at) + junk + text.slice(at))))) loaded++;
    },
  );
  expect(loaded).toBeGreaterThan(scaled(5));
}, 300_000);

test('no URL reaches a closed file, or ends in an unexpected error', async () => {
  const library = await site({ policies: '<allow id="open" type="anyone" mode="read write" topic="open"/>' });
  const pieces =
    '/ / / open closed s.xml a.xml . .. %2e %2E%2e %2f %5c \\ %00 % %c0%ae %ff ; ? # * ~ %20 %25 %cc%81'.split(
      ' ',
    );
  const printable = (path) => path.replace(/[^\x21-\x7e]/g, '');
  await holds(
    [soup(pieces, ''), fc.constantFrom('/', '/open/', '/closed/'), fc.constantFrom('GET', 'GET', 'DELETE')],
    scaled(1000),
    async (path, start, method) => {
      const { status, text } = await library.raw(start + printable(path), { method });
      expect([200, 204, 301, 400, 401, 404]).toContain(status);
      expect(text).not.toContain('SECRET');
    },
  );
  expect(library.read('documents/closed/s.xml')).toContain('SECRET');
}, 300_000);

test('only the right Basic header logs in', async () => {
  const limits = { loginFailures: 1e6, addressFailures: 1e6 };
  const library = await site({
    policies: '<allow id="m" type="member" mode="read" topic="closed"/>',
    options: { limits },
  });
  const login = soup(['student1', ':', PASSWORD, '../', '\0', ' ', '__proto__'], '');
  const header = fc.tuple(
    fc.constantFrom('Basic ', 'basic  ', 'Basic', 'NotBasic '),
    login,
    fc.constantFrom('', '', '=', ' x', '!'),
  );
  await holds([header], scaled(500), async ([scheme, text, tail]) => {
    const authorization = scheme + Buffer.from(text).toString('base64') + tail;
    const { id, password } = parseBasic(authorization) ?? {};
    const { status } = await library.raw('/closed/s.xml', { headers: { authorization } });
    expect(status).toBe(id === 'student1' && password === PASSWORD ? 200 : 401);
  });
}, 300_000);
