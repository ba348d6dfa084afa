// Two copies of a random repository: one is asked over HTTP, and the other through as().
const fs = require('node:fs');
const fc = require('fast-check');
const { coreOf } = require('../../dist/library/core');
const { etagOfReading, peek } = require('../../dist/library/read');
const { vouchedVisit } = require('../../dist/library/vouched');
const { entriesOf } = require('../../dist/policy/ap-files');
const { holds } = require('../helpers/random');
const { catalogFile } = require('../helpers/repository');
const { basic, site } = require('../helpers/site');

const pick = (...values) => fc.constantFrom(...values);
const FILES = [
  'a/1.xml',
  'a/2.xml',
  'a/é ?.xml',
  'a/deep/3.xml',
  'b/4.xml',
  'b/5.txt',
  'b/r.dtd',
  'loose.xml',
];
const FOLDERS = ['', 'a/', 'a/deep/', 'b/', 'none/'];
const BODIES = [
  '<r owner="student1"><p>one</p></r>',
  '<r owner="professor1"><p>two</p><private>x</private></r>',
  '<!DOCTYPE r [<!ELEMENT r EMPTY>]><r>invalid</r>',
  '<r><torn>',
  '<!ELEMENT r ANY>',
  'text',
];
const CATALOG = `<property name="owner" select="/r/@owner"/>
  <topic name="a"><folder path="a"/></topic><topic name="b" accept=".txt"><folder path="b"/></topic>`;
const OPEN = '<allow id="open" type="member" mode="read write" topic="*"/>';

const policy = fc.record({
  effect: pick('allow', 'allow', 'deny'),
  who: pick('type="anyone"', 'type="member"', 'type="student"', 'user="professor1"'),
  mode: pick('read', 'write', 'read write'),
  on: pick('topic="*"', 'topic="*"', 'topic="a"', 'topic="b"', 'document="b/r.dtd"'),
  more: pick('', '', 'when="document.owner = subject.id"', 'part="//private"', 'part="//p"'),
});
const step = fc.record({
  call: pick('read', 'read', 'expand', 'can', 'list', 'write', 'write', 'patch', 'remove'),
  user: pick(undefined, 'student1', 'student1', 'professor1', 'professor1'),
  path: pick(...FILES, ...FILES, 'a/1.xml/x.xml', 'a/.hidden', 'a/link.xml'),
  folder: pick(...FOLDERS),
  body: pick(...BODIES),
  condition: pick(
    {},
    {},
    {},
    { ifMatch: '*' },
    { ifMatch: '"old"' },
    { ifMatch: 'own' },
    { ifNoneMatch: '*' },
  ),
});
const world = fc.record({
  files: fc.array(fc.tuple(pick(...FILES), pick(...BODIES.slice(0, 2), ...BODIES)), {
    minLength: 4,
    maxLength: 9,
  }),
  open: pick('', OPEN, OPEN),
  policies: fc.array(policy, { minLength: 1, maxLength: 5 }),
  steps: fc.array(step, { minLength: 10, maxLength: 16 }),
});

async function fill(library, { files, open, policies }) {
  fs.rmSync(library.file('documents'), { recursive: true });
  library.write('documents/a/1.xml', BODIES[1]);
  for (const [name, body] of files) library.write(`documents/${name}`, body);
  fs.symlinkSync('1.xml', library.file('documents/a/link.xml'));
  library.write('warehouse/catalog.xml', catalogFile(CATALOG));
  library.setPolicies(
    open +
      policies
        .map(
          ({ effect, who, mode, on, more }, n) =>
            `<${effect} id="p${n}" ${who} mode="${mode}" ${on} ${more}/>`,
        )
        .join(''),
  );
  await library.cbac.reload();
}

const PATCH = '<diff><replace sel="r/p/text()">patched</replace></diff>';
const encoded = (path) => `/${path.split('/').map(encodeURIComponent).join('/')}`;
const shown = ({ name, kind, size, partial }) => ({ name, kind, size, partial });

/** The ETags of stored files differ between the copies, so each side says only whether it gave its own. */
async function ownEtag({ cbac }, { user, path }) {
  const core = coreOf(cbac);
  const reading = await peek(core, await vouchedVisit(core, { user }), path);
  return reading ? etagOfReading(reading) : '"none"';
}

async function overHttp(library, { call, user, path, folder, body }, { ifMatch, ifNoneMatch }) {
  const headers = { Accept: 'application/json', ...(user && { Authorization: basic(user) }) };
  const conditional = {
    ...headers,
    ...(ifMatch && { 'If-Match': ifMatch }),
    ...(ifNoneMatch && { 'If-None-Match': ifNoneMatch }),
  };
  const answer = await {
    read: () => library.raw(encoded(path), { headers }),
    expand: () => library.raw(`${encoded(path)}?expand`, { headers }),
    list: () => library.raw(encoded(folder), { headers }),
    write: () => library.raw(encoded(path), { method: 'PUT', headers: conditional, body }),
    patch: () =>
      library.raw(encoded(path), {
        method: 'PATCH',
        headers: { ...conditional, 'Content-Type': 'application/xml-patch+xml' },
        body: PATCH,
      }),
    remove: () => library.raw(encoded(path), { method: 'DELETE', headers: conditional }),
  }[call]();
  const {
    status,
    headers: { etag, 'content-type': type, 'cbac-view': view, 'www-authenticate': challenge },
    text,
  } = answer;
  if (status >= 400) return { status, challenge, message: JSON.parse(text).detail };
  if (call === 'list') return { entries: JSON.parse(text).entries.map(shown) };
  if (call === 'write') return { created: status === 201, etag };
  return call === 'patch'
    ? { etag }
    : call === 'remove'
      ? {}
      : { text, type, etag, partial: view === 'partial' };
}

async function byCall({ cbac }, { call, user, path, folder, body }, condition) {
  const me = cbac.as({ user, ip: '127.0.0.1' });
  const read = async (options) => {
    const { bytes, ...rest } = await me.read(path, options);
    return { text: String(bytes), ...rest };
  };
  const list = async () => {
    const entries = [];
    for await (const entry of me.list(folder)) entries.push(shown(entry));
    return { entries };
  };
  const calls = {
    read,
    list,
    expand: () => read({ expand: true }),
    write: () => me.write(path, body, condition),
    patch: () => me.patch(path, PATCH, condition),
    remove: () => me.remove(path, condition).then(() => ({})),
  };
  return calls[call]().catch(({ code, status, headers, message }) => {
    expect(code).toBe('ERR_CBAC_REFUSED');
    return { status, challenge: headers['WWW-Authenticate'], message };
  });
}

async function outcomeOf(library, ask, one) {
  const { ifMatch, ifNoneMatch } = one.condition;
  const condition = {
    ifMatch: ifMatch === 'own' ? await ownEtag(library, one) : ifMatch,
    ...(one.call === 'write' && { ifNoneMatch }),
  };
  const answer = await ask(library, one, condition);
  const documents = library.file('documents');
  const files = fs.readdirSync(documents, { recursive: true }).sort();
  const entries = coreOf(library.cbac).warehouse.last.apFiles.flatMap(({ sections }) =>
    sections.filter(Boolean).flatMap(entriesOf),
  );
  return {
    ...answer,
    etag:
      answer.etag &&
      (answer.etag.startsWith('"v') && answer.text?.startsWith('<?xml')
        ? answer.etag
        : answer.etag === (await ownEtag(library, one))),
    decisions: library.decisions.splice(0).map((event) => ({ ...event, time: '' })),
    uses: entries.map(({ policy, usage }) => `${policy.id} ${usage.frequency}`).sort(),
    files: files.map((name) => [
      name,
      fs.lstatSync(`${documents}/${name}`).isFile() && library.read(`documents/${name}`),
    ]),
  };
}

test('as() and HTTP give the same answers, events, counts and files', async () => {
  const [served, called] = await Promise.all([0, 1].map(() => site({ options: { reorder: false } })));
  const seen = new Set();
  await holds([world], 20, async (content) => {
    await Promise.all([served, called].map((library) => fill(library, content)));
    for (const drawn of content.steps) {
      const one = drawn.call === 'can' ? { ...drawn, call: 'read' } : drawn;
      const can = await called.cbac.as({ user: one.user }).can('read', one.path);
      const expected = await outcomeOf(served, overHttp, one);
      expect(await outcomeOf(called, byCall, one)).toEqual(expected);
      if (one.call === 'read') expect(can).toBe(expected.partial === false);
      seen.add(`${one.call} ${expected.status ?? (expected.partial ? 'partial' : 'done')}`);
    }
  });
  const wanted = [
    'read done',
    'read partial',
    'read 401',
    'read 403',
    'read 404',
    'list done',
    'list 403',
    'write done',
    'write 400',
    'write 412',
    'remove done',
  ];
  expect([...seen]).toEqual(expect.arrayContaining(wanted));
});
