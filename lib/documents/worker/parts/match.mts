// Takes the common steps of a path by walking the tree, and asks libxml2 for the others, node by node.
// Its own XPath compares names slowly, and merges the results of steps in quadratic time.
import { LRUCache } from 'lru-cache';
import { wordAt } from '../heap.mjs';
import { NodeSet } from '../node-set.mjs';
import {
  contentOf,
  FIELD,
  firstAttributeOf,
  firstChildOf,
  nextOf,
  NS_FIELD,
  parentOf,
  TYPE,
  typeOf,
  valueAddressOf,
  XML_NAMESPACE,
  type Node,
} from '../nodes.mjs';
import { spells } from './composed.mjs';
import { XPathFault, type LibxmlXPath } from './libxml-xpath.mjs';
import {
  pathOf,
  type Condition,
  type NodeTest,
  type Other,
  type Predicate,
  type Step,
  type Walk,
} from './paths.mjs';

type Test = (node: Node) => boolean;
type Move = (nodes: Node[]) => Node[];

const [TEXT, COMMENT, INSTRUCTION] = [
  (1 << TYPE.text) | (1 << TYPE.cdata),
  1 << TYPE.comment,
  1 << TYPE.instruction,
];
/** A bit for each type of node that a test takes. */
const TYPES: Readonly<Record<NodeTest['kind'], number>> = {
  element: 1 << TYPE.element,
  attribute: 1 << TYPE.attribute,
  text: TEXT,
  comment: COMMENT,
  'processing-instruction': INSTRUCTION,
  node: (1 << TYPE.element) | TEXT | COMMENT | INSTRUCTION,
};
const paths = new LRUCache<string, Step[]>({ max: 1000, memoMethod: pathOf });

function nameTest({ local, prefix }: NodeTest, namespaces: ReadonlyMap<string, string>): Test {
  const uri = prefix === 'xml' ? XML_NAMESPACE : prefix && namespaces.get(prefix);
  if (prefix && uri === undefined) throw new XPathFault('cannot be evaluated (Undefined namespace prefix)');
  const isLocal = local === undefined ? undefined : spells(local);
  const isUri = spells(uri ?? '');
  return (node) => {
    if (isLocal && !isLocal(wordAt(node + FIELD.name))) return false;
    if (prefix === undefined) return true;
    const namespace = wordAt(node + FIELD.ns);
    return prefix === '' ? namespace === 0 : namespace !== 0 && isUri(wordAt(namespace + NS_FIELD.uri));
  };
}

function gather(parent: Node, deep: boolean, types: number, named: Test, found: Node[]): void {
  const attributes = types === TYPES.attribute;
  if (attributes && typeOf(parent) === TYPE.element)
    for (let node = firstAttributeOf(parent); node; node = nextOf(node)) if (named(node)) found.push(node);
  if (attributes && !deep) return;
  for (let node = firstChildOf(parent); node; node = nextOf(node)) {
    const type = typeOf(node);
    if (types & (1 << type) && named(node)) found.push(node);
    if (deep && type === TYPE.element) gather(node, deep, types, named, found);
  }
}

/** Those that lie in none of the others. */
function outermost(nodes: Node[]): Node[] {
  if (nodes.length < 2) return nodes;
  const all = new NodeSet(nodes);
  return nodes.filter((node) => !all.encloses(parentOf(node)));
}

/** A filter that is told each node's place among those that share its parent. */
function byPosition(holds: (node: Node, position: number, size: number) => boolean): Move {
  return (nodes) => {
    const sizes = new Map<Node, number>();
    const positions = nodes.map((node) => {
      const position = (sizes.get(parentOf(node)) ?? 0) + 1;
      sizes.set(parentOf(node), position);
      return position;
    });
    return nodes.filter((node, at) =>
      holds(node, positions[at] as number, sizes.get(parentOf(node)) as number),
    );
  };
}

/** Matches XPaths on one document. */
export class Matcher {
  /** What each node test finds in the whole document: a deny's two readings begin alike, and so do many parts. */
  readonly #everywhere = new Map<string, Node[]>();

  constructor(readonly xpath: LibxmlXPath) {}

  /** The nodes that an XPath selects from the document node, each once, in no set order. */
  match(xpath: string): readonly Node[] {
    return this.#path(paths.memo(xpath))([this.xpath.top]);
  }

  #path(steps: readonly Step[]): Move {
    const moves = steps.flatMap((step) =>
      step.kind === 'other'
        ? this.#other(step)
        : [this.#walk(step), ...step.predicates.map((one) => this.#predicate(one))],
    );
    return (start) => {
      let nodes = start;
      for (const move of moves) nodes = move(nodes);
      return nodes;
    };
  }

  #walk({ deep, test }: Walk): Move {
    const [types, named] = [TYPES[test.kind], nameTest(test, this.xpath.namespaces)];
    const key = `${test.kind} ${test.prefix ?? '*'} ${test.local ?? '*'}`;
    return (nodes) => {
      const everywhere = deep && nodes.length === 1 && nodes[0] === this.xpath.top;
      const known = everywhere && this.#everywhere.get(key);
      if (known) return known;
      const found: Node[] = [];
      if (everywhere) this.#everywhere.set(key, found);
      for (const node of deep ? outermost(nodes) : nodes) {
        const type = typeOf(node);
        if (type === TYPE.element || type === TYPE.document) gather(node, deep, types, named, found);
      }
      return found;
    };
  }

  #other({ xpath }: Other): Move {
    return (nodes) => {
      const all = new NodeSet();
      for (const node of nodes) {
        const found = this.xpath.evaluate(xpath, node);
        if (!Array.isArray(found)) throw new XPathFault('gives a value, not nodes');
        for (const one of found) all.add(one);
      }
      return [...all];
    };
  }

  #predicate(predicate: Predicate): Move {
    if (predicate.kind === 'position') return byPosition((_, position) => position === predicate.at);
    if (predicate.kind === 'other') {
      return byPosition((node, position, size) => {
        const value = this.xpath.evaluate(predicate.xpath, node, position, size);
        if (typeof value === 'number') return value === position;
        return typeof value === 'boolean' ? value : value.length > 0;
      });
    }
    const holds = this.#condition(predicate);
    return (nodes) => nodes.filter(holds);
  }

  /** A test of whether the path leads from a node to one that passes. Plain steps make no list of nodes. */
  #reaches(path: readonly Walk[], passes: Test): Test {
    const [step, ...rest] = path;
    if (!step) return passes;
    if (step.deep || step.predicates.length > 0) {
      const follow = this.#path(path);
      return (node) => follow([node]).some(passes);
    }
    const [types, named] = [TYPES[step.test.kind], nameTest(step.test, this.xpath.namespaces)];
    const firstOf = types === TYPES.attribute ? firstAttributeOf : firstChildOf;
    const goesOn = this.#reaches(rest, passes);
    return (parent) => {
      for (let node = typeOf(parent) === TYPE.element ? firstOf(parent) : 0; node; node = nextOf(node))
        if (types & (1 << typeOf(node)) && named(node) && goesOn(node)) return true;
      return false;
    };
  }

  #condition(condition: Condition): Test {
    switch (condition.kind) {
      case 'and':
      case 'or': {
        const [all, decisive] = [condition.all.map((one) => this.#condition(one)), condition.kind === 'or'];
        return (node) => all.some((holds) => holds(node) === decisive) === decisive;
      }
      case 'not': {
        const holds = this.#condition(condition.of);
        return (node) => !holds(node);
      }
      case 'exists':
        return this.#reaches(condition.path, () => true);
      default: {
        const { kind, path, text } = condition;
        const isText = spells(text);
        const compares = (node: Node): boolean => {
          const address = valueAddressOf(node);
          return (address ? isText(address) : contentOf(node).normalize('NFC') === text) === (kind === '=');
        };
        return this.#reaches(path, compares);
      }
    }
  }
}
