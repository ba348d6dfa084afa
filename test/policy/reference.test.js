const fc = require('fast-check');
const { holds } = require('../helpers/random');
const { site } = require('../helpers/site');
const { catalogFile, policiesFile, typesFile } = require('../helpers/repository');

// The reference knows one unordered list of policies, and walks the hierarchies each time.

const TYPES = ['t0', 't1', 't2', 't3'];
const USERS = ['u0', 'u1', 'u2'];
const TOPIC_OF = {
  'a/1.xml': 'a',
  'a/2.xml': 'a',
  'a/b/3.xml': 'b',
  'a/b/4.xml': 'a',
  'c/5.xml': 'c',
  'loose.xml': undefined,
};
const TOPICS = ['a', 'b', 'c'];
// The last has a DOCTYPE that names x.dtd, which counts for nothing.
const SCHEMA_OF = { 'a/2.xml': 'x.dtd', 'a/b/3.xml': 'x.dtd', 'a/b/4.xml': 'y.dtd', 'c/5.xml': undefined };
const LEVEL_OF = { 'a/1.xml': 1, 'a/2.xml': 2, 'a/b/4.xml': 3 };
const pick = (values) => fc.constantFrom(...values);
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const small = fc.integer({ min: 1, max: 3 });
const unlessAbsent = (value, test) => (value === undefined ? undefined : test(value));

function descendsFrom(parents, type, ancestor) {
  for (let at = type; at && at !== 'anyone'; at = parents[at]) if (at === ancestor) return true;
  return ancestor === 'anyone';
}

/** Conditions as { text, truth(facts) }. `own` allows the properties that every type but `anyone` has. */
function conditions(own) {
  const common = [
    small.map((n) => ({ text: `document.level > ${n}`, truth: (f) => unlessAbsent(f.level, (v) => v > n) })),
    fc.constant({ text: 'has document.level', truth: (f) => f.level !== undefined }),
    pick(USERS).map((id) => ({
      text: `subject.id != '${id}'`,
      truth: (f) => unlessAbsent(f.id, (v) => v !== id),
    })),
    pick(TYPES).map((type) => ({ text: `subject is ${type}`, truth: (f) => f.is(type) })),
  ];
  const owned = [
    small.map((n) => ({ text: `subject.rank >= ${n}`, truth: (f) => unlessAbsent(f.rank, (v) => v >= n) })),
    pick('xy').map((tag) => ({
      text: `'${tag.toUpperCase()}' in subject.tags`,
      truth: (f) => f.tags.includes(tag),
    })),
  ];
  const join =
    (word, decisive) =>
    ([a, b]) => ({
      text: `(${a.text} ${word} ${b.text})`,
      truth(facts) {
        const both = [a.truth(facts), b.truth(facts)];
        return both.includes(decisive) ? decisive : both.includes(undefined) ? undefined : !decisive;
      },
    });
  return fc.letrec((tie) => ({
    any: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(...common, ...(own ? owned : [])),
      tie('any').map((a) => ({ text: `not ${a.text}`, truth: (f) => unlessAbsent(a.truth(f), (v) => !v) })),
      fc.tuple(tie('any'), tie('any')).map(join('and', false)),
      fc.tuple(tie('any'), tie('any')).map(join('or', true)),
    ),
  })).any;
}

const policy = pick(['anyone', ...TYPES]).chain((type) =>
  fc.record({
    effect: pick(['allow', 'allow', 'allow', 'deny']),
    type: fc.constant(type),
    user: pick([undefined, undefined, undefined, ...USERS]),
    mode: pick(['read', 'read', 'write', 'read write']),
    object: fc.oneof(
      pick([...TOPICS, '*']).map((topic) => ({ topic })),
      pick(['x.dtd', 'y.dtd']).map((instances) => ({ instances })),
      pick(Object.keys(TOPIC_OF)).map((document) => ({ document })),
    ),
    when: maybe(conditions(type !== 'anyone')),
  }),
);
const credential = fc.record({ type: pick(TYPES), rank: maybe(small), tags: fc.subarray(['x', 'y']) });
const world = fc.record({
  parents: fc.record(
    Object.fromEntries(TYPES.map((type, at) => [type, pick(['anyone', ...TYPES.slice(0, at)])])),
  ),
  above: fc.record({ a: maybe(pick(['b', 'c'])), b: maybe(pick(['c'])) }),
  people: fc.record(Object.fromEntries(USERS.map((id) => [id, fc.array(credential, { maxLength: 2 })]))),
  policies: fc
    .array(policy, { minLength: 4, maxLength: 25 })
    .map((all) => all.map((one, at) => ({ ...one, id: `p${at}` }))),
});

function reference({ parents, above, people, policies }, id, mode, path) {
  const held = people[id]?.length ? people[id] : [{ type: 'anyone' }];
  const is = (type) => held.some((one) => descendsFrom(parents, one.type, type));
  const truths = ({ type, user, mode: modes, object, when }) => {
    const covers =
      object.document === path ||
      object.topic === '*' ||
      (object.topic && descendsFrom(above, TOPIC_OF[path], object.topic)) ||
      (object.instances && object.instances === SCHEMA_OF[path]);
    if (!TOPIC_OF[path] || !covers || !modes.includes(mode) || (user && user !== id)) return [];
    const fitting = held.filter((one) => descendsFrom(parents, one.type, type));
    return fitting.map((one) => (when ? when.truth({ ...one, id, is, level: LEVEL_OF[path] }) : true));
  };
  const ids = (effect, counts) =>
    policies.filter((one) => one.effect === effect && truths(one).some(counts)).map((one) => one.id);
  const [denies, allows] = [ids('deny', (truth) => truth !== false), ids('allow', (truth) => truth === true)];
  return denies.length === 0 && allows.length > 0
    ? { outcome: 'granted', by: allows }
    : { outcome: 'denied', by: denies };
}

function save(library, { parents, above, people, policies }) {
  const topic = (name, body) =>
    `<topic name="${name}"${above[name] ? ` extends="${above[name]}"` : ''}>${body}</topic>`;
  // The levels come from three places: a document's content, its catalog entry, and nowhere.
  const catalog = [
    '<property name="level" kind="integer" select="/d/@level"/>',
    topic(
      'a',
      `<folder path="a"/><document path="a/2.xml" schema="x.dtd"/>
      <document path="a/b/4.xml" schema="y.dtd"><level>3</level></document>`,
    ),
    topic('b', '<folder path="a/b" schema="x.dtd"/>'),
    topic('c', '<folder path="c"/>'),
  ];
  library.write('warehouse/catalog.xml', catalogFile(catalog.join('')));
  const properties =
    '<property name="rank" kind="integer" optional="true"/><property name="tags" many="true"/>';
  const types = TYPES.map(
    (name) =>
      `<type name="${name}" extends="${parents[name]}">${parents[name] === 'anyone' ? properties : ''}</type>`,
  );
  library.write('warehouse/credential-types.xml', typesFile(types.reverse().join('')));
  const written = policies.map(({ effect, object, when, ...rest }) => {
    const attributes = Object.entries({ ...rest, ...object, when: when?.text }).filter(([, value]) => value);
    return `<${effect} ${attributes.map(([name, value]) => `${name}="${value}"`).join(' ')}/>`;
  });
  library.write('warehouse/policies/main.xml', policiesFile(written.join('\n')));
  for (const [id, held] of Object.entries(people)) {
    const one = ({ type, rank, tags }) =>
      `<${type}><rank>${rank ?? ''}</rank>${tags.map((tag) => `<tags>${tag}</tags>`).join('')}</${type}>`;
    library.setUser(id, held.map(one).join(''));
  }
}

test.each(['frequency', 'decay', 'recency'])(
  'decisions agree with a plain reference, before and after reordering by %s',
  async (strategy) => {
    const library = await site({
      users: {},
      documents: {
        'a/1.xml': '<d level="1"/>',
        'a/2.xml': '<d level="2"/>',
        'a/b/3.xml': '<d/>',
        'a/b/4.xml': '<d level="1"/>',
        'c/5.xml': '<!DOCTYPE d SYSTEM "../x.dtd"><d/>',
        'loose.xml': '<d/>',
        'x.dtd': '<!ELEMENT d EMPTY>',
        'y.dtd': '<!ELEMENT d EMPTY>',
      },
      options: { reorder: { strategy } },
    });
    const outcomes = new Set();

    async function compare(random, overHttp) {
      for (const user of [undefined, ...USERS]) {
        for (const path of Object.keys(TOPIC_OF)) {
          const [read, write] = ['read', 'write'].map((mode) => reference(random, user, mode, path));
          const explained = await library.cbac.explain({ user, path });
          outcomes.add(read.outcome);
          expect(explained.outcome).toBe(read.outcome);
          expect(read.by).toEqual(expect.arrayContaining(explained.policies));
          const mayWrite = read.outcome === 'granted' && write.outcome === 'granted';
          expect((await library.cbac.explain({ user, path, mode: 'write' })).outcome).toBe(
            mayWrite ? 'granted' : 'denied',
          );
          if (overHttp)
            expect(await library.status(`/${path}`, user)).toBe(
              read.outcome === 'granted' ? 200 : user ? 403 : 401,
            );
        }
      }
    }

    await holds([world], 8, async (random) => {
      save(library, random);
      await library.cbac.reload();
      await compare(random, true);
      await library.cbac.reorder();
      await compare(random, false);
    });
    expect([...outcomes].sort()).toEqual(['denied', 'granted']);
  },
  300_000,
);
