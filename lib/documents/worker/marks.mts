import type { Rule, View } from '../jobs.js';
import type { Rights } from '../views.js';
import { failed } from './failures.mjs';
import { NodeSet } from './node-set.mjs';
import { addressOf, parentOf, type Node } from './nodes.mjs';
import { using } from './parse.mjs';
import { LibxmlXPath, XPathFault } from './parts/libxml-xpath.mjs';
import { Matcher } from './parts/match.mjs';
import type { Opened } from './xpath.mjs';

/** Which nodes of a document a reader gets. */
export interface Marks {
  /** Readable, with everything below. */
  readonly allowed: NodeSet;
  /** Removed, with everything below. */
  readonly denied: NodeSet;
  /** The allowed nodes that survive, and their ancestors. */
  readonly kept: NodeSet;
  /** What is left of each text that a left-out fragment gave a stretch of. */
  readonly shortened?: ReadonlyMap<Node, string>;
}

export interface Judged extends Marks, Pick<View, 'outcome' | 'effective'> {}

/** For each rule, the nodes that it selects. */
function selectedBy(rules: readonly Rule[], { top, namespaces }: Opened): Node[][] {
  try {
    return using(new LibxmlXPath(top, namespaces), (engine) => {
      const matcher = new Matcher(engine);
      return rules.map(({ xpaths }) => ([] as Node[]).concat(...xpaths.map((xpath) => matcher.match(xpath))));
    });
  } catch (error) {
    if (!(error instanceof XPathFault)) throw error;
    throw failed('xpath', `a part ${error.message}`, 'Mend the "part" of the policies on this document.');
  }
}

function withAncestors(nodes: Iterable<Node>, unless?: NodeSet): NodeSet {
  const all = new NodeSet();
  for (const node of nodes) {
    if (unless?.encloses(node)) continue;
    for (let at = node; at && !all.has(at); at = parentOf(at)) all.add(at);
  }
  return all;
}

/** How a node stands in the view. A `bare` element has only those attributes and children that are shown themselves. */
export function standingOf(node: Node, { allowed, denied, kept }: Marks): 'readable' | 'bare' | 'hidden' {
  if (denied.encloses(node)) return 'hidden';
  return allowed.encloses(node) ? 'readable' : kept.has(node) ? 'bare' : 'hidden';
}

/** What rules allow and deny. It is all that write rules mean. */
export type Reached = Pick<Judged, 'allowed' | 'denied' | 'effective'>;

export function reachedBy(opened: Opened, { whole, rules }: Rights, without: readonly Node[] = []): Reached {
  const selected = selectedBy(rules, opened);
  const of = (allow: boolean): Node[][] => selected.filter((_, at) => rules[at]?.allow === allow);
  const allowed = whole ? new NodeSet([opened.top]) : new NodeSet(...of(true));
  const denied = new NodeSet(...of(false), without);
  const isReadable = (node: Node): boolean => !denied.encloses(node);

  const aboveAllowed = withAncestors(denied.size > 0 ? allowed : []);
  const removesSomething = (node: Node): boolean => aboveAllowed.has(node) || allowed.encloses(node);
  const effective = selected.map((nodes, at) => nodes.some(rules[at]?.allow ? isReadable : removesSomething));
  return { effective, allowed, denied };
}

/** Applies a reader's rules, and leaves the document as it was. `without` are nodes to remove besides. */
export function marksOf(opened: Opened, rights: Rights, without: readonly Node[] = []): Judged {
  const { effective, allowed, denied } = reachedBy(opened, rights, without);
  const root = addressOf(opened.document.root);
  const kept = withAncestors(allowed, denied);
  // Without its root element, what is left is no document.
  const hasRoot = !denied.encloses(root) && (kept.has(root) || allowed.has(opened.top));
  const outcome = rights.whole && denied.size === 0 ? 'granted' : hasRoot ? 'partial' : 'denied';
  return { outcome, effective, allowed, denied, kept };
}
