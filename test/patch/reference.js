// XML Patch under policies, on a plain tree: no parser, no XPath and no offsets.

const KINDS = { text: 'text()', comment: 'comment()', instruction: 'processing-instruction()' };

const below = (node) => [...node.attributes, ...node.children];
const all = (node) => [node, ...below(node).flatMap(all)];
const isElement = (node, name) => node?.kind === 'element' && node.name === name;
const textOf = (node) =>
  node.kind === 'element'
    ? node.children
        .filter(({ kind }) => kind === 'element' || kind === 'text')
        .map(textOf)
        .join('')
    : node.value;

/** A copy with only the nodes that `keeps`, in which neighbouring texts are one. `of` leads back. */
function copy(node, keeps = () => true, parent = undefined) {
  const made = { kind: node.kind, name: node.name, value: node.value, parent, of: [node], children: [] };
  made.attributes = node.attributes.filter(keeps).map((one) => copy(one, keeps, made));
  for (const child of node.children.filter(keeps)) {
    const last = made.children.at(-1);
    if (child.kind === 'text' && last?.kind === 'text') {
      last.value += child.value;
      last.of.push(child);
    } else {
      made.children.push(copy(child, keeps, made));
    }
  }
  return made;
}

/** How each node stands with a writer who has these rules. */
function standings(root, rules) {
  const parsed = copy(root);
  const within = (mode, effect, node) =>
    rules.some(
      (one) => one.mode.includes(mode) && one.effect === effect && (!one.part || one.part.selects(node)),
    ) ||
    (node.parent !== undefined && within(mode, effect, node.parent));
  const readable = (node) => within('read', 'allow', node) && !within('read', 'deny', node);
  return new Map(
    all(parsed).flatMap((node) => {
      const guarded = within('write', 'deny', node);
      const standing = {
        shown: all(node).some(readable),
        guarded,
        writable: within('write', 'allow', node) && !guarded,
        parsed: node,
      };
      return node.of.map((one) => [one, standing]);
    }),
  );
}

/** A selector for this node alone, by positions. */
function pathOf(node) {
  if (!node.parent) return node.name;
  if (node.kind === 'attribute') return `${pathOf(node.parent)}/@${node.name}`;
  const like = node.parent.children.filter(({ kind, name }) => kind === node.kind && name === node.name);
  return `${pathOf(node.parent)}/${KINDS[node.kind] ?? node.name}[${like.indexOf(node) + 1}]`;
}

class Refusal extends Error {
  constructor(status) {
    super(`refused with ${status}`);
    this.status = status;
  }
}

/** One patch of one document. Its methods change the tree, or throw a `Refusal`. */
class Patching {
  constructor(root, rules) {
    Object.assign(this, { root, rules, stored: standings(root, rules), written: new Set() });
  }

  view() {
    return copy(this.root, (node) => this.stored.get(node)?.shown ?? true);
  }

  #free(nodes) {
    const standing = nodes.flatMap(all).flatMap((node) => this.stored.get(node) ?? []);
    if (standing.some(({ shown, writable }) => !shown || !writable)) throw new Refusal(403);
  }

  #own(node) {
    for (let at = node; at; at = at.parent) if (at.of.some(({ entity }) => entity)) throw new Refusal(409);
    return node.of;
  }

  #insert(parent, index, nodes) {
    parent.children.splice(index, 0, ...nodes);
    for (const node of nodes.flatMap(all)) this.written.add(node);
  }

  #drop(parent, nodes) {
    this.#free(nodes);
    for (const list of ['children', 'attributes'])
      parent[list] = parent[list].filter((one) => !nodes.includes(one));
  }

  #set(attribute, value) {
    this.#free([attribute]);
    this.written.add(Object.assign(attribute, { value }));
  }

  add(target, pos, nodes) {
    const own = this.#own(target);
    if (!pos || pos === 'prepend') return this.#insert(own[0], pos ? 0 : own[0].children.length, nodes);
    const [parent] = target.parent.of;
    const index =
      pos === 'before' ? parent.children.indexOf(own[0]) : parent.children.indexOf(own.at(-1)) + 1;
    return this.#insert(parent, index, nodes);
  }

  addAttribute(target, attribute) {
    const [element] = this.#own(target);
    if (target.attributes.some(({ name }) => name === attribute.name)) throw new Refusal(409);
    if (element.attributes.some(({ name }) => name === attribute.name)) throw new Refusal(403);
    // One that is removed and added again is written where it was.
    const removed = element.removed?.find(({ name }) => name === attribute.name);
    const quote = (removed ?? element.lastAttribute)?.quote ?? '"';
    element.attributes.push({ ...attribute, quote, order: removed?.order ?? attribute.order });
    element.attributes.sort((one, other) => one.order - other.order);
    this.written.add(element.attributes.find(({ name }) => name === attribute.name));
  }

  replace(target, node) {
    const own = this.#own(target);
    if (target.kind === 'attribute') return this.#set(own[0], node.value);
    const [parent] = target.parent.of;
    this.#insert(parent, parent.children.indexOf(own[0]), [node]);
    return this.#drop(parent, own);
  }

  remove(target, ws) {
    const nodes = [...this.#own(target)];
    const { children, of: [parent] } = target.parent; // prettier-ignore
    for (const side of { before: [-1], after: [1], both: [-1, 1] }[ws] ?? []) {
      const beside = children[children.indexOf(target) + side];
      if (beside?.kind !== 'text' || beside.value.trim()) throw new Refusal(409);
      nodes.push(...beside.of);
    }
    this.#drop(parent, nodes);
    if (target.kind === 'attribute') (parent.removed ??= []).push(nodes[0]);
  }

  /** Judges the result, and gives how its nodes stand. */
  finish() {
    const result = standings(this.root, this.rules);
    for (const [node, now] of result) {
      const was = this.stored.get(node);
      if (this.written.has(node) && !now.writable) throw new Refusal(403);
      if (was && ((now.shown && !was.shown) || (was.guarded && !now.guarded))) throw new Refusal(403);
      const { of: joined, value } = now.parsed;
      if (!was || joined.length === 1 || !value.trim()) continue;
      // To join a text to another changes it.
      const others = joined.map(
        (one) => this.stored.get(one) ?? { shown: true, guarded: false, added: true },
      );
      const isAlike = ({ shown, guarded }) => shown === was.shown && guarded === was.guarded;
      if (!others.every(isAlike) || (!was.writable && others.some(({ added }) => added)))
        throw new Refusal(403);
    }
    return result;
  }
}

module.exports = { all, isElement, Patching, pathOf, Refusal, standings, textOf };
