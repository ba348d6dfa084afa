const fc = require('fast-check');
const { holds } = require('../helpers/random');
const { site } = require('../helpers/site');

// The reference selects and prunes a plain tree, with no XPath and no parser.

const name = fc.constantFrom('a', 'b', 'c');
const { element } = fc.letrec((tie) => ({
  element: fc.record({
    kind: fc.constant('element'),
    name,
    attributes: fc.subarray(['x', 'y']),
    inEntity: fc.constantFrom(false, false, false, true),
    children: fc.array(
      fc.oneof(
        { maxDepth: 3 },
        fc.record({ kind: fc.constantFrom('text', 'comment', 'instruction') }),
        tie('element'),
        tie('element'),
      ),
      { maxLength: 4 },
    ),
  }),
}));

/** Gives every node a parent and a marker of its own. */
function grow(shape, parent, all) {
  const node = { ...shape, parent, marker: `M${all.length}M` };
  all.push(node);
  node.attributes = (shape.attributes ?? []).map((attribute) =>
    grow({ kind: 'attribute', name: attribute }, node, all),
  );
  node.children = (shape.children ?? []).map((child) => grow(child, node, all));
  return node;
}

const is = (node, wanted) => node?.kind === 'element' && node.name === wanted;
const selector = fc.tuple(name, name).chain(([p, q]) =>
  fc.constantFrom(
    { xpath: `//${p}`, selects: (n) => is(n, p) },
    { xpath: `${p}/${q}`, selects: (n) => is(n, q) && is(n.parent, p) && !n.parent.parent },
    { xpath: `//${p}[@x]`, selects: (n) => is(n, p) && n.attributes.some((one) => one.name === 'x') },
    { xpath: `//${p}[not(${q})]`, selects: (n) => is(n, p) && !n.children.some((child) => is(child, q)) },
    { xpath: `//*/${p}[2]`, selects: (n) => n.parent?.children.filter((child) => is(child, p))[1] === n },
    { xpath: `//${p}/@y`, selects: (n) => n.kind === 'attribute' && n.name === 'y' && is(n.parent, p) },
    { xpath: `//${p}/text()`, selects: (n) => n.kind === 'text' && is(n.parent, p) },
    {
      xpath: `//comment() | //${p}/processing-instruction()`,
      selects: (n) => n.kind === 'comment' || (n.kind === 'instruction' && is(n.parent, p)),
    },
  ),
);
const rules = fc.array(fc.record({ effect: fc.constantFrom('allow', 'deny'), selector }), {
  minLength: 1,
  maxLength: 4,
});

function write(node, namespace, { shown, entities }) {
  if (!shown(node)) return '';
  if (node.kind === 'attribute') return ` ${node.name}="${node.marker}"`;
  if (node.kind === 'text') return node.marker;
  if (node.kind !== 'element')
    return node.kind === 'comment' ? `<!--${node.marker}-->` : `<?p ${node.marker}?>`;
  const all = (nodes) => nodes.map((one) => write(one, '', { shown, entities })).join('');
  const [start, inside] = [`<${node.name}${namespace}${all(node.attributes)}`, all(node.children)];
  const text = inside ? `${start}>${inside}</${node.name}>` : `${start}/>`;
  if (!entities || !node.inEntity || !node.parent) return text;
  return `&e${entities.push(`<!ENTITY e${entities.length + 1} '${text}'>`)};`;
}

function reference(all, whole, given) {
  const within = (effect, node) =>
    Boolean(node) &&
    (given.some((one) => one.effect === effect && one.selector.selects(node)) || within(effect, node.parent));
  const readable = (node) => (whole || within('allow', node)) && !within('deny', node);
  const shown = (node) => readable(node) || [...node.attributes, ...node.children].some(shown);
  const outcome = !shown(all[0]) ? 'denied' : whole && all.every(readable) ? 'granted' : 'partial';
  return { outcome, shown };
}

test('a view holds exactly the nodes that a plain reference keeps, and no marker of any other', async () => {
  const library = await site({ catalog: '<topic name="t"><folder path="."/></topic>', documents: {} });
  const outcomes = new Set();
  await holds(
    [element, fc.constantFrom('', ' xmlns="urn:x"'), fc.boolean(), rules],
    300,
    async (shape, namespace, whole, given) => {
      const all = [];
      const root = grow(shape, undefined, all);
      const entities = [];
      const content = write(root, namespace, { shown: () => true, entities });
      const document = `<!DOCTYPE ${root.name} [${entities.join('')}]>${content}`;
      library.write('documents/d.xml', document);
      const parts = given.map(
        ({ effect, selector: { xpath } }, at) =>
          `<${effect} id="p${at}" type="anyone" mode="read" topic="t" part="${xpath}"/>`,
      );
      library.setPolicies(
        parts.join('') + (whole ? '<allow id="all" type="anyone" mode="read" topic="t"/>' : ''),
      );
      await library.cbac.reload();

      const { outcome, shown } = reference(all, whole, given);
      const { status, headers, text } = await library.raw('/d.xml');
      outcomes.add(outcome);
      expect([status, library.decisions.at(-1).outcome]).toEqual([outcome === 'denied' ? 401 : 200, outcome]);
      if (outcome === 'granted') expect(text).toBe(document);
      if (outcome === 'partial')
        expect(text).toBe(`<?xml version="1.0" encoding="UTF-8"?>\n${write(root, namespace, { shown })}\n`);
      for (const node of all)
        if (!shown(node)) expect(text + JSON.stringify({ ...headers, etag: '' })).not.toContain(node.marker);
    },
  );
  expect(outcomes.size).toBe(3);
}, 300_000);
