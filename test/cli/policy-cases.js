const { repository, TYPES } = require('../helpers/repository');
const { cli } = require('./bin');

const policy = (effect) => (id, type, given) => {
  const object = given?.document || given?.instances ? {} : { topic: 'open' };
  const attributes = Object.entries({ id, type, mode: 'read', ...object, ...given }).filter(
    ([, value]) => value,
  );
  return `<${effect} ${attributes.map(([name, value]) => `${name}="${value.replaceAll('<', '&lt;')}"`).join(' ')}/>`;
};
const [allow, deny] = ['allow', 'deny'].map(policy);

const MORE_TYPES = `
  <type name="person"><property name="country"/><property name="fee" kind="decimal" optional="true"/></type>
  <type name="visitor" extends="person" subscription="open"/>
  <type name="applicant" extends="person" subscription="approve"/>`;
const PROPERTIES = `
  <property name="owner" select="/a/@owner"/>
  <property name="authors" many="true" select="/a/author"/>
  <property name="embargo" kind="date" select="/a/@embargo"/>`;
const topicsOf = (n) => `
  <topic name="${n}open"><folder path="${n}open"/></topic>
  <topic name="${n}mixed"><folder path="${n}mixed"><owner>student1</owner><authors>student1</authors></folder></topic>
  <topic name="${n}spare"/>
  <topic name="${n}above"/>
  <topic name="${n}below" extends="${n}above" schema="${n}below/a.dtd"><folder path="${n}below/all"/></topic>
  <topic name="${n}rules"><folder path="${n}below"/></topic>`;
const DOCUMENTS = {
  'open/a.xml': '<a embargo="2090-01-01"><title/><row by="student9"><grade/></row></a>',
  'mixed/a.xml': '<a><grade/><note/></a>',
  'mixed/a.dtd': '<!ELEMENT a ANY>',
  'below/a.dtd': '<!ELEMENT a ANY>',
  'below/all/a.xml': '<a/>',
};

/** Checks lists of policies in one run: each has its number before its ids, topics and paths. */
async function check(cases, documents = DOCUMENTS) {
  const numbered = (policies, n) =>
    policies.join('\n').replace(/ (id|topic|document|instances)="(?!\*)/g, `$&${n}`);
  const copies = cases.flatMap((_, n) => Object.entries(documents).map(([path, text]) => [n + path, text]));
  const repo = repository({
    types: TYPES + MORE_TYPES,
    catalog: PROPERTIES + cases.map((_, n) => topicsOf(n)).join(''),
    policies: cases.map(numbered).join('\n'),
    documents: Object.fromEntries(copies),
  });
  const { findings } = (await cli(repo)('check', '--json')).json;
  // A finding that is about no policy shows in every case.
  return cases.map((_, n) =>
    findings.flatMap(({ kind, policy }) => {
      if (policy === undefined) return kind;
      return parseInt(policy) === n ? `${kind} ${policy.at(-1)}` : [];
    }),
  );
}

/** In each case, the policy "p" is the one in question. */
function finding(kind, fires, near) {
  const together = Object.values({ ...fires, ...near }).filter((one) => !one.join().includes('topic="*"'));
  let shared;
  const found = async (policies) =>
    together.includes(policies)
      ? (await (shared ??= check(together)))[together.indexOf(policies)]
      : (await check([policies]))[0];

  describe(kind, () => {
    test.each(Object.entries(fires))('fires on %s', async (_, policies) => {
      expect(await found(policies)).toEqual([`${kind} p`]);
    });
    test.each(Object.entries(near))('is silent on %s', async (_, policies) => {
      expect(await found(policies)).toEqual([]);
    });
  });
}

module.exports = { allow, check, deny, DOCUMENTS, finding };
