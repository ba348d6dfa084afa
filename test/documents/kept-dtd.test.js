const fc = require('fast-check');
const { holds } = require('../helpers/random');
const { library } = require('../schemas/library');

// A worker keeps each DTD, and parses with a digest of it. A parameter entity in the subset, which could
// change the DTD, makes it read the files instead: so each document is tried with one, and without.
const AFRESH = '<!ENTITY % unused "">';

const name = fc.constantFrom('a', 'b', 'é', 'x:c');
const some = (arbitrary, maxLength) => fc.array(arbitrary, { maxLength }).map((all) => all.join(''));
const pick = (...choices) => fc.constantFrom(...choices);

const attributeList = fc
  .tuple(
    name,
    pick(
      'k CDATA #IMPLIED',
      'k CDATA " &lt;1&#10;"',
      'k CDATA "&one;"',
      'k (u|v) "u"',
      'k NMTOKENS #REQUIRED',
      'k CDATA #FIXED "u"',
      'id ID #IMPLIED',
      'to IDREF #IMPLIED',
      'x:k CDATA ""',
      'xmlns CDATA "urn:d"',
    ),
  )
  .map(([element, attribute]) => `<!ATTLIST ${element} ${attribute}>`);
const entity = fc
  .tuple(
    pick('one', 'two'),
    pick('u', '<b/>', '&#60;&#233;/>', '&#38;#60;&#37;&#34;', '<x:c k=" u "/>', '&three;'),
  )
  .map(([entityName, value]) => `<!ENTITY ${entityName} '${value}'>`);
const model = fc.oneof(
  { arbitrary: pick('ANY'), weight: 8 },
  pick('EMPTY', '(a|b|é|x:c)*', '(#PCDATA|b)*', '((a,b)|(a,é))?', '(#PCDATA|b|b)*'),
);
const dtd = fc.record({
  declarations: some(fc.oneof(attributeList, entity), 6),
  models: fc.tuple(model, model, model, model),
});
const moduleOf = ({ declarations, models }) =>
  `<!ENTITY three "<a/>3">${declarations}<!ENTITY one "u"><!ENTITY two "2">` +
  ['a', 'b', 'é', 'x:c']
    .map(
      (element, at) => `<!ELEMENT ${element} ${models[at]}>
        <!ATTLIST ${element} k CDATA #IMPLIED xmlns:x CDATA #FIXED "urn:x">`,
    )
    .join('');

const { element } = fc.letrec((tie) => ({
  element: fc
    .tuple(
      name,
      pick('', '', '', ' k="u"', ' k=" u  v "', ' k="&two;"', ' id=" i "', ' to="i"'),
      some(fc.oneof({ maxDepth: 2 }, pick('t', ' ', '&one;', '&two;', '<![CDATA[]]>'), tie('element')), 3),
    )
    .map(([tag, attributes, content]) => `<${tag}${attributes}>${content}</${tag}>`),
}));
const document = fc.record({
  declaration: pick('', '', '', '<?xml version="1.0" standalone="yes"?>'),
  root: pick('a', 'a', 'a', 'b'),
  subset: fc.oneof(pick(''), some(fc.oneof(attributeList, entity), 2)),
  content: some(element, 2),
});

test('a kept DTD gives the view and the verdict of a fresh parse, under any subset and after edits', async () => {
  const site = await library({
    part: "//b[@k = 'u'] | id('i')/text() | //processing-instruction()",
    documents: { 'main.dtd': '<!ENTITY % m SYSTEM "part.mod">%m;' },
  });
  const seen = new Set();
  const outcomeOf = async ({ declaration, root, subset, content }, more) => {
    const text = `${declaration}<!DOCTYPE ${root} SYSTEM "main.dtd" [${subset}${more}]><a>${content}<?x?></a>`;
    site.write('documents/d.xml', text);
    const view = await site.view('d.xml');
    return { view: view.replace(/^500 .*/s, '500'), verdict: await site.store('d.xml', text) };
  };
  await holds([dtd, fc.array(document, { minLength: 3, maxLength: 3 })], 20, async (declared, documents) => {
    site.write('documents/part.mod', moduleOf(declared));
    // This also lets the module's time stamp settle, without which nothing is kept.
    const fresh = [];
    for (const one of documents) fresh.push(await outcomeOf(one, AFRESH));
    for (const [at, one] of documents.entries()) expect(await outcomeOf(one, '')).toEqual(fresh[at]);
    for (const { verdict } of fresh) seen.add(verdict.slice(0, 3));
  });
  expect([...seen].sort()).toEqual(['400', '422', 'sto']);
});

test.each([
  ['its DOCTYPE', ''],
  ['the catalog', '<folder path="in" schema="either.dtd"/>'],
])('an ambiguous content model is refused every time, by %s', async (_, folders) => {
  const site = await library({
    folders,
    documents: { 'either.dtd': '<!ELEMENT a ((b,b)|(b,a))><!ELEMENT b EMPTY>', 'in/a.xml': '<a/>' },
  });
  for (let times = 0; times < 4; times++)
    expect(await site.store('in/a.xml', '<!DOCTYPE a SYSTEM "../either.dtd"><a/>')).toMatch(/^422/);
});

test('a kept schema follows an edit of what it includes at once', async () => {
  const RNG = 'xmlns="http://relaxng.org/ns/structure/1.0"';
  const site = await library({
    folders: '<folder path="in" schema="n.rng"/>',
    documents: {
      'n.rng': `<element name="n" ${RNG}><externalRef href="v.rng"/></element>`,
      'in/a.xml': '<n/>',
    },
  });
  for (const value of [1, 2, 1]) {
    site.write('documents/v.rng', `<value ${RNG}>${value}</value>`);
    for (const tried of [1, 2, 1, 2])
      expect(await site.store('in/a.xml', `<n>${tried}</n>`)).toMatch(tried === value ? /stored/ : /^422/);
  }
});
