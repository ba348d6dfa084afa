const { catalogFile, policiesFile, typesFile } = require('../helpers/repository');

// Random warehouses, and edits of them, over one set of documents and people.

const record = (n, owner, issued) =>
  `<d n="#${n}d" owner="${owner}" issued="${issued}"><a>#${n}a</a><b n="#${n}f" who="u0"><c>#${n}c</c><e>#${n}e</e></b><b who="u1">#${n}b</b></d>`;
const INCLUDE = '<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="pages/1.xml"/>';
const DOCUMENTS = {
  'a/1.xml': record(1, 'u0', '2020'),
  'a/2.xml': record(2, 'u1', '2031-5-4'),
  'a/3.xml': record(3, 'u1', '2030-06'),
  'a/note.txt': 'plain',
  'a/b/4.xml': record(4, 'u2', '20200101'),
  'a/b/5.xml': '<d><a>#5a</a></d>',
  'a/b/broken.xml': '<d>',
  'c/6.xml': record(6, 'u0', 'soon'),
  'c/book.xml': `<d><a>#7a</a>${INCLUDE}</d>`,
  'c/pages/1.xml': '<b n="#8b" who="u0"><c>#8c</c></b>',
  'c/d.dtd': '<!ELEMENT d ANY>',
};
const DATE = '2030-06-15';
const TYPES = ['t0', 't1', 't2'];
const holding = (type, rank, tags = '') =>
  `<${type}><rank>${rank}</rank>${[...tags].map((tag) => `<tags>${tag}</tags>`).join('')}</${type}>`;
const USERS = {
  u0: holding('t0', 1, 'x'),
  u1: holding('t1', 2, 'xy'),
  u2: holding('t1', 3) + holding('t2', '', 'y'),
  u3: holding('t1', 2, 'YX'),
  u4: holding('t1', 3, 'z'),
  u5: holding('t2', 5),
  u6: '',
};

const FOR_ALL = [
  ...['document.level > 1', 'has document.level', "subject.id != 'u1'", 'subject is t1'],
  ...['document.owner = subject.id', 'document.issued &lt; request.date', "document.issued >= '2030-06-10'"],
  ...["request.date > '2031-01-01'", "request.ip within ('10.0.0.0/8')"],
];
const FOR_TYPES = [
  ...['subject.rank >= 2', 'subject.rank = 3', 'subject.rank > 6', 'subject.rank > document.level'],
  ...["'x' in subject.tags", "subject.tags contains all ('x', 'y')", 'has subject.tags'],
];
const PARTS = ['//a', '//b', '//c', '//e | //a', '//b[@who = $subject.id]', '//none'];

function chooser(seed) {
  let state = seed;
  return (choices) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return choices[Math.floor((state / 2 ** 32) * choices.length)];
  };
}

function policyOf(pick) {
  const type = pick(['anyone', ...TYPES]);
  const test = () => pick(['', '', 'not ']) + pick(type === 'anyone' ? FOR_ALL : [...FOR_ALL, ...FOR_TYPES]);
  return {
    effect: pick(['allow', 'allow', 'deny']),
    type,
    user: pick([...Array(12), 'u1', 'u3']),
    mode: pick(['read', 'read', 'write', 'read write']),
    object: pick([
      ...['a', 'a', 'b', 'c', '*', '*'].map((topic) => `topic="${topic}"`),
      'instances="c/d.dtd"',
      ...[1, 2].map(() => `document="${pick(Object.keys(DOCUMENTS))}"`),
    ]),
    when: pick([undefined, undefined, test(), test(), `${test()} ${pick(['and', 'or'])} ${test()}`]),
    part: pick([undefined, undefined, pick(PARTS)]),
  };
}

const SETTINGS = {
  parent: ['t0', 'anyone'],
  max: [9, 9, 4],
  above: ['', 'extends="a"', 'extends="c"'],
  schema: ['', 'schema="c/d.dtd"'],
  level: ['', '<level>1</level>', '<level>2</level>'],
  select: ['', '<property name="owner" select="/d/b[1]/@who"/>'],
  moved: ['', '<document path="a/2.xml"><level>3</level></document>'],
  work: ['', '<work document="c/book.xml" fragments="c/pages"/>'],
  folder: ['c', 'c', 'c/pages'],
};

function filesOf({ policies, ...set }) {
  const properties = `<property name="rank" kind="integer" max="${set.max}" optional="true"/><property name="tags" many="true"/>`;
  const written = policies.map(({ effect, object, ...rest }) => {
    const attributes = Object.entries(rest).flatMap(([name, value]) => (value ? `${name}="${value}"` : []));
    return `<${effect} ${object} ${attributes.join(' ')}/>`;
  });
  return {
    'credential-types.xml': typesFile(`<type name="t0">${properties}</type><type name="t2" extends="t1"/>
      <type name="t1" extends="${set.parent}">${set.parent === 'anyone' ? properties : ''}</type>`),
    'catalog.xml': catalogFile(`<property name="level" kind="integer"/>${set.work}
      <property name="owner" select="/d/@owner"/><property name="issued" kind="date" select="/d/@issued"/>
      <topic name="a"><folder path="a">${set.level}</folder></topic>
      <topic name="b" ${set.above} ${set.schema}>${set.select}<folder path="a/b"/></topic>
      <topic name="c"><folder path="${set.folder}"/>${set.moved}</topic>`),
    'policies/main.xml': policiesFile(written.join('\n')),
  };
}

/** The files of a warehouse, before and after one or two edits. */
function worldsOf(seed) {
  const pick = chooser(seed);
  const before = Object.fromEntries(Object.entries(SETTINGS).map(([name, choices]) => [name, pick(choices)]));
  before.policies = Array.from({ length: pick([4, 8, 12]) }, (_, at) => ({
    ...policyOf(pick),
    id: `p${at}`,
  }));
  if (pick([true, false]))
    before.policies.push({
      effect: 'allow',
      id: 'base',
      type: 'anyone',
      mode: 'read write',
      object: 'topic="*"',
    });
  if (pick([true, false]))
    before.policies.push({
      effect: 'deny',
      id: 'veil',
      type: 't1',
      mode: 'read',
      object: 'topic="*"',
      part: '//c',
    });
  const after = structuredClone(before);
  const change = (name) => () => (after[name] = pick(SETTINGS[name].filter((one) => one !== before[name])));
  const rewrite = (field) => () => (pick(after.policies)[field] = policyOf(pick)[field]);
  const edits = [
    () =>
      after.policies.push({ ...policyOf(pick), id: `new${after.policies.length}-${pick([...'abcdefgh'])}` }),
    () => after.policies.splice(after.policies.indexOf(pick(after.policies)), 1),
    () => (pick(after.policies).when = pick([undefined, ...FOR_ALL])),
    () => (after.policies.at(-1).part = pick(PARTS)),
    ...['part', 'object', 'mode', 'effect'].map(rewrite),
    () => change(pick(Object.keys(SETTINGS)))(),
    () => change(pick(Object.keys(SETTINGS)))(),
  ];
  for (let left = pick([1, 2]); left > 0; left--) pick(edits)();
  return [filesOf(before), filesOf(after)];
}

module.exports = { DATE, DOCUMENTS, USERS, worldsOf };
