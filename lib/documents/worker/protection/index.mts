import { createHash, type Hash } from 'node:crypto';
import type { Jobs } from '../../jobs.js';
import type {} from '../../patch.js';
import { reachedBy, type Marks } from '../marks.mjs';
import {
  addressOf,
  contentOf,
  firstAttributeOf,
  firstChildOf,
  listFrom,
  localNameOf,
  namespaceOf,
  parentOf,
  TYPE,
  typeOf,
  type Node,
} from '../nodes.mjs';
import { withDocument } from '../xpath.mjs';

/** What tells siblings apart, whatever their prefixes. No name or value holds \0. */
function kindOf(node: Node): string {
  const type = typeOf(node);
  if (type === TYPE.element || type === TYPE.attribute)
    return `${type}\0${namespaceOf(node)[1]}\0${localNameOf(node)}`;
  return type === TYPE.instruction ? `${type}\0${localNameOf(node)}` : `${type}`;
}

/** Writes out the protected nodes whole, and the way to each: a step is a name and a position among namesakes. */
function describe(
  hash: Hash,
  node: Node,
  denied: Marks['denied'],
  above: ReadonlySet<Node> | undefined,
): void {
  const type = typeOf(node);
  if (type !== TYPE.element && parentOf(node)) return void hash.update(`=${contentOf(node)}\0`);
  const attributes = listFrom(type === TYPE.element ? firstAttributeOf(node) : 0);
  attributes.sort((one, other) => (kindOf(one) < kindOf(other) ? -1 : 1));
  const counts = new Map<string, number>();
  hash.update(above ? '(' : '[');
  for (const child of [...attributes, ...listFrom(firstChildOf(node))]) {
    if (typeOf(child) === TYPE.dtd) continue;
    const kind = kindOf(child);
    const position = (counts.get(kind) ?? 0) + 1;
    counts.set(kind, position);
    const isProtected = !above || denied.has(child);
    if (!isProtected && !above.has(child)) continue;
    hash.update(`${kind}\0${position}\0`);
    describe(hash, child, denied, isProtected ? undefined : above);
  }
  hash.update(')');
}

/** What write denies protect in one version of a document. */
export const protection: Jobs['protection'] = ({ source, setting, rights }) => {
  const xpaths = rights.rules.flatMap((rule) => rule.xpaths);
  return withDocument(source, setting, xpaths, (_, opened) => {
    const { top, document } = opened;
    const { effective, denied } = reachedBy(opened, rights);
    if (denied.size === 0) return { effective, digest: undefined, isTotal: false };
    const above = new Set<Node>();
    for (const node of denied)
      for (let at = parentOf(node); at && !above.has(at); at = parentOf(at)) above.add(at);
    const hash = createHash('sha256');
    describe(hash, top, denied, denied.has(top) ? undefined : above);
    const isTotal = denied.has(top) || denied.has(addressOf(document.root));
    return { effective, digest: hash.digest('base64url'), isTotal };
  });
};
