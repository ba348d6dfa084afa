const fc = require('fast-check');
const iconv = require('iconv-lite');
const { holds } = require('../helpers/random');
const { allow, CATALOG, deny, library, wrap } = require('./library');
const { all, isElement, Patching, pathOf, Refusal, standings, textOf } = require('./reference');

const name = fc.constantFrom('a', 'b', 'c');
const leaf = fc.record({
  kind: fc.constantFrom('text', 'text', 'text', 'comment', 'instruction'),
  spelling: fc.constantFrom('plain', 'blank', 'cdata', 'reference'),
});
const { element } = fc.letrec((tie) => ({
  element: fc.record({
    kind: fc.constant('element'),
    name,
    attributes: fc.subarray(['x', 'y']),
    quote: fc.constantFrom('"', "'"),
    inEntity: fc.integer({ min: 0, max: 15 }).map((one) => one === 7),
    children: fc.array(fc.oneof({ maxDepth: 3 }, leaf, tie('element'), tie('element')), { maxLength: 4 }),
  }),
}));
const small = element.map((one) => ({ ...one, children: one.children.slice(0, 1) }));

const has = (node, wanted) => node.attributes.some((one) => one.name === wanted);
const part = fc.tuple(name, name).chain(([p, q]) =>
  fc.constantFrom(
    { xpath: `//${p}`, selects: (n) => isElement(n, p) },
    { xpath: `//${p}/${q}`, selects: (n) => isElement(n, q) && isElement(n.parent, p) },
    { xpath: `//*/${p}[@x]`, selects: (n) => isElement(n, p) && n.parent && has(n, 'x') },
    { xpath: `//*[not(@y)]/${p}`, selects: (n) => isElement(n, p) && n.parent && !has(n.parent, 'y') },
    {
      xpath: `//*[${q}]/${p}`,
      selects: (n) => isElement(n, p) && n.parent?.children.some((one) => isElement(one, q)),
    },
    {
      xpath: `//*/${p}[2]`,
      selects: (n) => n.parent?.children.filter((one) => isElement(one, p))[1] === n,
    },
    {
      xpath: `//${p}/@y`,
      selects: (n) => n.kind === 'attribute' && n.name === 'y' && isElement(n.parent, p),
    },
    { xpath: `//${p}/text()`, selects: (n) => n.kind === 'text' && isElement(n.parent, p) },
    {
      xpath: '//text()[2]',
      selects: (n) => n.parent?.children.filter(({ kind }) => kind === 'text')[1] === n,
    },
    { xpath: '//comment()', selects: (n) => n.kind === 'comment' },
  ),
);
const often = fc.constantFrom(true, true, true, false);
const rules = fc
  .tuple(
    often,
    often,
    fc.array(
      fc.record({
        effect: fc.constantFrom('allow', 'deny'),
        mode: fc.constantFrom('read', 'write', 'read write'),
        part,
      }),
      { minLength: 1, maxLength: 4 },
    ),
  )
  .map(([read, write, parts]) => [
    ...[read && 'read', write && 'write'].filter(Boolean).map((mode) => ({ effect: 'allow', mode })),
    ...parts,
  ]);
const step = fc.record({
  verb: fc.constantFrom('add', 'replace', 'remove'),
  pick: fc.noBias(fc.nat()),
  choice: fc.noBias(fc.nat()),
  probe: fc.noBias(fc.constantFrom(...Array(9).fill(undefined), 'text', 'attribute', 'name')),
  content: fc.array(fc.oneof(leaf, small), { minLength: 1, maxLength: 2 }),
  other: small,
});
const style = fc.record({
  namespace: fc.constantFrom('', ' xmlns="urn:x"'),
  lineEnd: fc.constantFrom('\n', '\r\n'),
  encoding: fc.constantFrom('UTF-8', 'UTF-8', 'UTF-16', 'ISO-8859-1'),
});

/** Makes nodes of shapes, each with a marker of its own. */
function grower() {
  let count = 0;
  const grow = (shape, isStored, inEntity = false) => {
    const { kind, spelling, quote } = shape;
    const entity = isStored && !inEntity && shape.inEntity;
    const value = kind === 'text' && spelling === 'blank' ? '\n ' : `é${++count}M`;
    const node = { kind, name: shape.name, value, entity, order: count };
    if (isStored && !inEntity) Object.assign(node, { spelling, quote });
    const inner = (one) => grow(one, isStored, inEntity || entity);
    node.attributes = (shape.attributes ?? []).map((one) =>
      inner({ kind: 'attribute', name: one, quote: entity ? undefined : quote }),
    );
    node.children = (shape.children ?? [])
      .filter((one, at, list) => one.kind !== 'text' || list[at - 1]?.kind !== 'text')
      .map(inner);
    return Object.assign(node, { lastAttribute: node.attributes.at(-1), isOpen: node.children.length > 0 });
  };
  return grow;
}

function write(node, namespace = '') {
  const { kind, value, quote = '"' } = node;
  if (node.entity) return `&e${node.order};`;
  if (kind === 'attribute') return ` ${node.name}=${quote}${value}${quote}`;
  if (kind === 'comment') return `<!--${value}-->`;
  if (kind === 'instruction') return `<?p ${value}?>`;
  if (kind === 'text')
    return { cdata: `<![CDATA[${value}]]>`, reference: value.replace('é', '&#233;') }[node.spelling] ?? value;
  const list = (nodes) => nodes.map((one) => write(one)).join('');
  const start = `<${node.name}${namespace}${list(node.attributes)}`;
  return node.isOpen || node.children.length > 0
    ? `${start}>${list(node.children)}</${node.name}>`
    : `${start}/>`;
}

/** Gives how a version of this document is saved. */
function saver(root, { namespace, lineEnd, encoding }) {
  const entities = all(root).filter(({ entity }) => entity);
  const subset = entities.map((one) => `<!ENTITY e${one.order} '${write({ ...one, entity: false })}'>`);
  const prolog = `<?xml version="1.0" encoding="${encoding}"?>\n<!DOCTYPE ${root.name} [${subset.join('')}]>\n`;
  return () => iconv.encode(`${prolog}${write(root, namespace)}\n`.replaceAll('\n', lineEnd), encoding);
}

/** A selector that tests a stored node, hidden or not, and what it finds in the view. */
function probing({ probe, pick }, stored, view) {
  const candidates = stored.filter(
    ({ kind, value }) => kind === (probe === 'name' ? 'element' : probe) && value.trim(),
  );
  const { name: wanted, value } = candidates[pick % candidates.length] ?? { name: 'x', value: 'none' };
  // Spelt in two halves, so that an error which quotes the selector does not seem to leak.
  const literal = `concat('é', '${value.slice(1)}')`;
  const [sel, finds] = {
    name: [`//${wanted}`, (n) => isElement(n, wanted)],
    attribute: [
      `//*[@${wanted} = ${literal}]`,
      (n) => n.attributes.some((one) => one.name === wanted && one.value === value),
    ],
    text: [
      `/*/*[contains(., ${literal})]`,
      (n) => n.kind === 'element' && n.parent === view && textOf(n).includes(value),
    ],
  }[probe];
  return { sel, found: all(view).filter(finds) };
}

/** An operation that suits its target: its markup, and how the reference applies it. */
function operationFor({ verb, choice, content, other }, sel, target, grow) {
  const one = (list) => list[choice % list.length];
  const { kind, parent } = target;
  const tag = (attributes, inside) => `<${verb} sel="${sel}"${attributes}>${inside}</${verb}>`;
  if (verb === 'remove' && parent) {
    const ws =
      kind === 'text' || kind === 'attribute' ? '' : one(['', '', '', '', '', 'before', 'after', 'both']);
    return [tag(ws && ` ws="${ws}"`, ''), (patching) => patching.remove(target, ws)];
  }
  if (parent && (verb === 'replace' || kind === 'attribute')) {
    const node = grow(kind === 'element' ? other : { kind });
    const markup = `<replace sel="${sel}">${kind === 'attribute' ? node.value : write(node)}</replace>`;
    return [markup, (patching) => patching.replace(target, node)];
  }
  verb = 'add';
  const pos = one([
    ...(parent ? ['before', 'after'] : []),
    ...(kind === 'element' ? ['', 'prepend', '@x', '@y'] : []),
  ]);
  if (pos.startsWith('@')) {
    const attribute = grow({ kind: 'attribute', name: pos.slice(1) });
    return [tag(` type="${pos}"`, attribute.value), (patching) => patching.addAttribute(target, attribute)];
  }
  const { children } = grow({ kind: 'element', children: content });
  const markup = tag(pos && ` pos="${pos}"`, children.map((node) => write(node)).join(''));
  return [markup, (patching) => patching.add(target, pos, children)];
}

/** The patch that these steps make, and the reference's status for it. It changes the tree. */
function patchOf(root, given, steps, grow) {
  const patching = new Patching(root, given);
  const [stored, operations] = [all(root), []];
  try {
    const mayWrite = given.some(({ effect, mode }) => effect === 'allow' && mode.includes('write'));
    if (!mayWrite || !patching.stored.get(root).shown) throw new Refusal(403);
    for (const one of steps) {
      const view = patching.view();
      const picked = all(view)[one.pick % all(view).length];
      const { sel, found } = one.probe
        ? probing(one, stored, view)
        : { sel: pathOf(picked), found: [picked] };
      const [markup, apply] = operationFor(one, sel, found[0] ?? view, grow);
      operations.push(markup);
      if (found.length !== 1) throw new Refusal(409);
      apply(patching);
    }
    patching.finish();
    return { status: 204, operations };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { status: error.status, operations };
  }
}

/** Compares the library with the reference on random documents, policies and patches. */
async function compareWithReference(runs) {
  const {
    bytes,
    get,
    send,
    under,
    write: store,
  } = await library({ catalog: CATALOG.replace('/>', ' schema="none"/>') });
  const seen = new Set();
  const patches = fc.array(fc.array(step, { minLength: 1, maxLength: 3 }), { minLength: 4, maxLength: 4 });
  await holds([element, style, rules, patches], runs, async (shape, saved, given, tries) => {
    await under(...given.map((one) => (one.effect === 'allow' ? allow : deny)(one.mode, one.part?.xpath)));
    for (const steps of tries) {
      const grow = grower();
      const root = grow({ ...shape, inEntity: false }, true);
      const [save, standing] = [saver(root, saved), standings(root, given)];
      const before = save();
      const valued = all(root).filter(({ kind, value }) => kind !== 'element' && value.trim());
      const markers = (wanted) =>
        valued.filter((node) => wanted(standing.get(node))).map(({ value }) => value);
      const [hidden, fixed] = [
        markers(({ shown }) => !shown),
        markers(({ shown, guarded }) => !shown || guarded),
      ];
      store('documents/d.xml', before);

      const { status, operations } = patchOf(root, given, steps, grow);
      const patch = wrap(operations.join(''), saved.namespace);
      const [answer, next] = [await send(patch), await get('/d.xml', 'professor1')];
      const after = iconv.decode(bytes(), saved.encoding);
      const about = { patch, document: iconv.decode(before, saved.encoding) };
      expect({ ...about, status: answer.status }).toEqual({ ...about, status });
      expect({ ...about, after }).toEqual({
        ...about,
        after: iconv.decode(status === 204 ? save() : before, saved.encoding),
      });
      expect(bytes().equals(status === 204 ? save() : before)).toBe(true);
      if (status === 204 && next.status === 200) expect(answer.headers.etag).toBe(next.headers.etag);
      for (const marker of fixed) expect(after.replaceAll('&#233;', 'é')).toContain(marker);
      for (const marker of hidden) expect(`${answer.text} ${next.text}`).not.toContain(marker);
      seen.add(`${status}${hidden.length > 0 ? ' with hidden nodes' : ''}`);
    }
  });
  expect(seen.size).toBe(6);
}

module.exports = { compareWithReference };
