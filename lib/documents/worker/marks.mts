import type { View } from '../jobs.js';
import type { Rights } from '../views.js';
import { failed } from './failures.mjs';
import { addressOf, parentOf, type Node } from './nodes.mjs';
import { xpathError, type Evaluate, type Opened } from './xpath.mjs';

/** Which nodes of a document a reader gets. */
export interface Marks {
  /** Readable, with everything below. */
  readonly allowed: ReadonlySet<Node>;
  /** Removed, with everything below. */
  readonly denied: ReadonlySet<Node>;
  /** The allowed nodes that survive, and their ancestors. */
  readonly kept: ReadonlySet<Node>;
}

export interface Judged extends Marks, Pick<View, 'outcome' | 'effective'> {}

function selectNodes(evaluate: Evaluate, xpaths: readonly string[]): Node[] {
  return xpaths.flatMap((xpath) => {
    const hint = 'Mend the "part" of the policies on this document.';
    let found: ReturnType<Evaluate>;
    try {
      found = evaluate(xpath);
    } catch (error) {
      throw failed('xpath', `a part ${xpathError(error)}`, hint);
    }
    if (!Array.isArray(found)) throw failed('xpath', 'a part gives a value, not nodes', hint);
    return found.map(addressOf);
  });
}

function liesIn(node: Node, marked: ReadonlySet<Node>): boolean {
  for (let at = node; at; at = parentOf(at)) if (marked.has(at)) return true;
  return false;
}

function withAncestors(nodes: Iterable<Node>): Set<Node> {
  const all = new Set<Node>();
  for (const node of nodes) for (let at = node; at && !all.has(at); at = parentOf(at)) all.add(at);
  return all;
}

/** How a node stands in the view. A `bare` element has only those attributes and children that are shown themselves. */
export function standingOf(node: Node, { allowed, denied, kept }: Marks): 'readable' | 'bare' | 'hidden' {
  if (liesIn(node, denied)) return 'hidden';
  return liesIn(node, allowed) ? 'readable' : kept.has(node) ? 'bare' : 'hidden';
}

/** Applies a reader's rules, and leaves the document as it was. `without` are nodes to remove besides. */
export function marksOf(
  { evaluate, top, document }: Opened,
  { whole, rules }: Rights,
  without: readonly Node[] = [],
): Judged {
  const root = addressOf(document.root);
  const selected = rules.map(({ xpaths }) => selectNodes(evaluate, xpaths));
  const selectedBy = (allow: boolean): Node[] =>
    selected.filter((_, at) => rules[at]?.allow === allow).flat();
  const allowed = new Set(whole ? [top] : selectedBy(true));
  const denied = new Set([...selectedBy(false), ...without]);
  const isReadable = (node: Node): boolean => !liesIn(node, denied);

  const aboveAllowed = withAncestors(denied.size > 0 ? allowed : []);
  const removesSomething = (node: Node): boolean => aboveAllowed.has(node) || liesIn(node, allowed);
  const effective = selected.map((nodes, at) => nodes.some(rules[at]?.allow ? isReadable : removesSomething));
  const kept = withAncestors([...allowed].filter(isReadable));
  // Without its root element, what is left is no document.
  const hasRoot = isReadable(root) && (kept.has(root) || allowed.has(top));
  const outcome = whole && denied.size === 0 ? 'granted' : hasRoot ? 'partial' : 'denied';
  return { outcome, effective, allowed, denied, kept };
}
