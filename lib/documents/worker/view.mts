import { digest } from '../../common/digest.js';
import type { Jobs, Rule, View } from '../jobs.js';
import { failed } from './failures.mjs';
import { addressOf, parentOf, type Node } from './nodes.mjs';
import { serialize } from './serialize.mjs';
import { withDocument, xpathError, type Evaluate } from './xpath.mjs';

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

function prune(evaluate: Evaluate, whole: boolean, rules: readonly Rule[]): View {
  const [top, root] = selectNodes(evaluate, ['/', '/*']) as [Node, Node];
  const selected = rules.map(({ xpaths }) => selectNodes(evaluate, xpaths));
  const selectedBy = (allow: boolean): Node[] =>
    selected.filter((_, at) => rules[at]?.allow === allow).flat();
  const allowed = new Set(whole ? [top] : selectedBy(true));
  const denied = new Set(selectedBy(false));
  const isReadable = (node: Node): boolean => !liesIn(node, denied);

  const aboveAllowed = withAncestors(denied.size > 0 ? allowed : []);
  const removesSomething = (node: Node): boolean => aboveAllowed.has(node) || liesIn(node, allowed);
  const effective = selected.map((nodes, at) => nodes.some(rules[at]?.allow ? isReadable : removesSomething));
  if (whole && denied.size === 0) return { outcome: 'granted', effective };

  const kept = withAncestors([...allowed].filter(isReadable));
  // Without its root element, what is left is no document.
  if (!isReadable(root) || !(kept.has(root) || allowed.has(top))) return { outcome: 'denied', effective };
  const bytes = serialize(top, { allowed, denied, kept });
  return { outcome: 'partial', effective, body: { bytes, etag: `"v${digest(bytes).slice(0, 26)}"` } };
}

export const view: Jobs['view'] = ({ source, setting, whole, rules }) => {
  const xpaths = rules.flatMap((rule) => rule.xpaths);
  return withDocument(source, setting, xpaths, (evaluate) => prune(evaluate, whole, rules));
};
