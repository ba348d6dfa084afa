const fc = require('fast-check');
const { viewer } = require('./view-helpers');
const { holds, scaled } = require('../helpers/random');
const { site } = require('../helpers/site');

// The reference selects and prunes a plain tree, with no XPath and no parser.

const name = fc.constantFrom('a', 'b', 'c');
const { element } = fc.letrec((tie) => ({
  element: fc.record({
    kind: fc.constant('element'),
    name,
    attributes: fc.subarray(['x', 'y', 'lang', 'xml:lang']),
    accent: fc.constantFrom(undefined, 'e', '\u00e9', 'e\u0301', 'e&#x301;'),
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
  if (shape.accent)
    node.attributes.push(grow({ kind: 'attribute', name: 'k', value: shape.accent }, node, all));
  node.children = (shape.children ?? []).map((child) => grow(child, node, all));
  return node;
}

const is = (node, wanted) => node?.kind === 'element' && node.name === wanted;
const below = (node, test) => Boolean(node.parent) && (test(node.parent) || below(node.parent, test));
const has = (node, wanted) => node.attributes.some((one) => one.name === wanted);
const attribute = (node, wanted) => node.kind === 'attribute' && node.name === wanted;
const named = (node, wanted) => node.children.filter((child) => is(child, wanted));
const peers = (node, wanted) =>
  node.parent ? named(node.parent, wanted) : [node].filter((n) => is(n, wanted));
const accented = (node) => has(node, 'k') && node.accent !== 'e';
const textOf = (node) => (node.kind === 'text' ? node.marker : node.children.map(textOf).join(''));

/** Each XPath, and whether it selects a node. A deny has a second reading of attribute names. */
const selectors = (p, q) => ({
  // Matched by walking the tree.
  [`//${p}`]: (n) => is(n, p),
  [`${p}/${q}`]: (n) => is(n, q) && is(n.parent, p) && !n.parent.parent,
  [`/*/child::${p}`]: (n) => is(n, p) && Boolean(n.parent) && !n.parent.parent,
  [`//${p}[@x]`]: (n) => is(n, p) && has(n, 'x'),
  [`//${p}[not(${q})]`]: (n) => is(n, p) && named(n, q).length === 0,
  [`//*/${p}[2]`]: (n) => peers(n, p)[1] === n,
  [`//${p}[@x][1]`]: (n) => peers(n, p).find((one) => has(one, 'x')) === n,
  [`//${p}[@x]//${q}`]: (n) => is(n, q) && below(n, (up) => is(up, p) && has(up, 'x')),
  [`//${p}/descendant::${q}[@y]`]: (n) => is(n, q) && has(n, 'y') && below(n, (up) => is(up, p)),
  [`//${p}[@x and (@y or ${q}/@x)]`]: (n) =>
    is(n, p) && has(n, 'x') && (has(n, 'y') || named(n, q).some((one) => has(one, 'x'))),
  [`//${p}[@k = '\u00e9']`]: (n) => is(n, p) && accented(n),
  [`//*['e\u0301' != @k]`]: (n) => n.accent === 'e',
  [`//${p}[. = '']`]: (n) => is(n, p) && textOf(n) === '',
  [`//x:${p}`]: (n, { namespace }) => is(n, p) && namespace !== '',
  [`//${p}/@y`]: (n) => attribute(n, 'y') && is(n.parent, p),
  [`//${p}//@*`]: (n) => n.kind === 'attribute' && below(n, (up) => is(up, p)),
  '//@xml:lang': (n) => attribute(n, 'xml:lang'),
  '//@lang': (n, { effect }) => attribute(n, 'lang') || (effect === 'deny' && attribute(n, 'xml:lang')),
  [`//${p}[@lang]`]: (n, { effect }) =>
    is(n, p) && (has(n, 'lang') || (effect === 'deny' && has(n, 'xml:lang'))),
  [`//${p}[not(@lang)]`]: (n) => is(n, p) && !has(n, 'lang'),
  [`//${p}/text()`]: (n) => n.kind === 'text' && is(n.parent, p),
  [`//${p}/node()`]: (n) => n.kind !== 'attribute' && is(n.parent, p),
  [`//comment() | //${p}/processing-instruction()`]: (n) =>
    n.kind === 'comment' || (n.kind === 'instruction' && is(n.parent, p)),
  // With a predicate or a step that is left to libxml2.
  [`//${p}[last()]`]: (n) => peers(n, p).at(-1) === n,
  [`//${p}[position() > 1]`]: (n) => peers(n, p).indexOf(n) > 0,
  [`//${p}[starts-with(@k, '\u00e9')]//${q}`]: (n) => is(n, q) && below(n, (up) => is(up, p) && accented(up)),
  [`//${p}/parent::${q}/@x`]: (n) => attribute(n, 'x') && is(n.parent, q) && named(n.parent, p).length > 0,
  // Left to it whole.
  [`(//${p})[1]`]: (n, { all }) => all.find((one) => is(one, p)) === n,
  [`(//${p} | //${q})[@k = '\u00e9']`]: (n) => (is(n, p) || is(n, q)) && accented(n),
});
const selector = fc
  .tuple(name, name)
  .chain((names) => fc.constantFrom(...Object.entries(selectors(...names))))
  .map(([xpath, selects]) => ({ xpath, selects }));
const rules = fc.array(fc.record({ effect: fc.constantFrom('allow', 'deny'), selector }), {
  minLength: 1,
  maxLength: 4,
});

function write(node, namespace, { shown, entities }) {
  if (!shown(node)) return '';
  if (node.kind === 'attribute') {
    const value = node.value ?? node.marker;
    return ` ${node.name}="${entities ? value : value.replace('&#x301;', '\u0301')}"`;
  }
  if (node.kind === 'text') return node.marker;
  if (node.kind !== 'element')
    return node.kind === 'comment' ? `<!--${node.marker}-->` : `<?p ${node.marker}?>`;
  const all = (nodes) => nodes.map((one) => write(one, '', { shown, entities })).join('');
  const [start, inside] = [`<${node.name}${namespace}${all(node.attributes)}`, all(node.children)];
  const text = inside ? `${start}>${inside}</${node.name}>` : `${start}/>`;
  if (!entities || !node.inEntity || !node.parent) return text;
  return `&e${entities.push(`<!ENTITY e${entities.length + 1} '${text}'>`)};`;
}

function reference(all, namespace, whole, given) {
  const within = (effect, node) =>
    Boolean(node) &&
    (given.some((one) => one.effect === effect && one.selector.selects(node, { all, namespace, effect })) ||
      within(effect, node.parent));
  const readable = (node) => (whole || within('allow', node)) && !within('deny', node);
  const shown = (node) => readable(node) || [...node.attributes, ...node.children].some(shown);
  const outcome = !shown(all[0]) ? 'denied' : whole && all.every(readable) ? 'granted' : 'partial';
  return { outcome, shown };
}

/** `ask` gives the outcome of a read, the text that is sent, and all else that the reader is told. */
async function agrees(runs, ask) {
  const outcomes = new Set();
  await holds(
    [element, fc.constantFrom('', ' xmlns="urn:x"'), fc.boolean(), rules],
    scaled(runs),
    async (shape, namespace, whole, given) => {
      const all = [];
      const root = grow(shape, undefined, all);
      const entities = [];
      const content = write(root, namespace, { shown: () => true, entities });
      const document = `<!DOCTYPE ${root.name} [${entities.join('')}]>${content}`;
      const parts = given.map(({ effect, selector: { xpath } }) => [effect, xpath]);
      const { outcome: got, text = '', besides = '' } = await ask(document, whole, parts);

      const { outcome, shown } = reference(all, namespace, whole, given);
      outcomes.add(outcome);
      expect(got).toBe(outcome);
      if (outcome === 'granted') expect(text).toBe(document);
      if (outcome === 'partial')
        expect(text).toBe(`<?xml version="1.0" encoding="UTF-8"?>\n${write(root, namespace, { shown })}\n`);
      expect(all.filter((node) => !shown(node) && (text + besides).includes(node.marker))).toHaveLength(0);
    },
  );
  expect(outcomes.size).toBe(3);
}

const { view } = viewer();

test('a view holds exactly the nodes that a plain reference keeps, and no marker of any other', async () => {
  await agrees(1000, (document, whole, parts) => view(document, { whole, parts }));
}, 300_000);

test('and so does the answer to a request', async () => {
  const catalog = '<namespace prefix="x" uri="urn:x"/><topic name="t"><folder path="."/></topic>';
  const library = await site({ catalog, documents: {} });
  await agrees(50, async (document, whole, parts) => {
    library.write('documents/d.xml', document);
    const policies = parts.map(
      ([effect, xpath], at) => `<${effect} id="p${at}" type="anyone" mode="read" topic="t" part="${xpath}"/>`,
    );
    library.setPolicies(
      policies.join('') + (whole ? '<allow id="all" type="anyone" mode="read" topic="t"/>' : ''),
    );
    await library.cbac.reload();
    const { status, headers, text } = await library.raw('/d.xml');
    const { outcome } = library.decisions.at(-1);
    expect(status).toBe(outcome === 'denied' ? 401 : 200);
    return { outcome, text, besides: JSON.stringify({ ...headers, etag: '' }) };
  });
}, 300_000);

describe('a path selects what libxml2 selects by it', () => {
  const { path } = fc.letrec((tie) => ({
    step: fc
      .tuple(
        fc.constantFrom('', '', '', '', '', 'descendant::', 'self::', 'ancestor::', 'following-sibling::'),
        fc.constantFrom('a', 'b', 'c', '*', '*', 'x:*', 'x:a', 'node()', 'text()', 'comment()'),
        fc.array(tie('predicate'), { maxLength: 2, depthIdentifier: 'xpath' }),
      )
      .map(([axis, test, predicates]) => axis + test + predicates.map((one) => `[${one}]`).join('')),
    path: fc
      .tuple(
        fc.array(fc.tuple(fc.constantFrom('/', '//'), tie('step')), { minLength: 1, maxLength: 2 }),
        fc.constantFrom(
          '',
          '',
          '',
          '/@k',
          '//@lang',
          '/@*[2]',
          '/attribute::node()',
          '/..',
          '/.',
          '//.',
          '/@x/a',
        ),
      )
      .map(([steps, end]) => steps.flat().join('') + end),
    predicate: fc.oneof(
      { maxDepth: 2, depthIdentifier: 'xpath' },
      fc.constantFrom(
        '1',
        '2',
        '0',
        '(1)',
        'last() - 1',
        'count(*)',
        '@x',
        '@lang',
        "''",
        "'a'",
        '/a',
        '.',
        '*',
      ),
      fc.constantFrom(
        "@k = 'e'",
        "@k != '\u00e9'",
        "* = ''",
        "@k = 'e' = 'e'",
        '@k = ../@k',
        '@x | b',
        'a/b',
        "*/@k = 'e'",
        '@x/a',
        'not(1)',
      ),
      tie('path').map((one) => `.${one}`),
      tie('predicate').map((one) => `not(${one})`),
      fc
        .tuple(tie('predicate'), fc.constantFrom(' and ', ' or '), tie('predicate'))
        .map((all) => all.join('')),
    ),
  }));

  test('whichever of its steps are walked', async () => {
    let partial = 0;
    await holds(
      [element, fc.constantFrom('', ' xmlns="urn:x"'), path],
      scaled(600),
      async (shape, namespace, xpath) => {
        const document = write(grow(shape, undefined, []), namespace, { shown: () => true });
        // An expression in parentheses is not taken apart.
        for (const effect of ['allow', 'deny']) {
          const by = (part) => view(document, { whole: effect === 'deny', parts: [[effect, part]] });
          const ours = await by(xpath);
          expect(ours).toEqual(await by(`(${xpath})`));
          if (ours.outcome === 'partial') partial++;
        }
      },
    );
    expect(partial).toBeGreaterThan(scaled(100));
  }, 300_000);
});
