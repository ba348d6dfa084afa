import { randomUUID } from 'node:crypto';
import { addressOf, contentOf, localNameOf, nameOf, nextOf, TYPE, typeOf } from '../nodes.mjs';
import type { Opened } from '../xpath.mjs';
import type { Part } from './stored-text.mjs';
import { nameIn, type Tag } from './tags.mjs';

/** An entity reference or an include that brings in more than an entity's plain text. */
export interface Expansion {
  readonly start: number;
  readonly end: number;
  /** How many siblings it gives that are not text. */
  readonly nodes: number;
  readonly beginsWithText: boolean;
  readonly endsWithText: boolean;
}

export const ENTITY_REFERENCE = /&(?!#|(?:lt|gt|amp|quot|apos);)[^\s&;<>"'%]+;/;
const IN_TEXT = new RegExp(String.raw`<!\[CDATA\[[^]*?\]\]>|${ENTITY_REFERENCE.source}`, 'g');

/** Going by its name alone, since a DTD can supply the namespace. */
export const mayBeInclude = (name: string): boolean => /(^|:)include$/.test(name);

interface Candidate {
  readonly start: number;
  readonly end: number;
  /** Given for an element. */
  readonly name?: string;
}

function* referencesIn(text: string, from: number, to: number): Generator<Candidate> {
  const between = text.slice(from, to);
  if (!between.includes('&')) return;
  for (const { 0: found, index } of between.matchAll(IN_TEXT))
    if (found.startsWith('&')) yield { start: from + index, end: from + index + found.length };
}

function* candidatesIn(text: string, parent: Tag, isWork: boolean, isTop: boolean): Generator<Candidate> {
  let at = parent.contentStart;
  for (let tag = parent.first; tag; at = tag.end, tag = tag.next) {
    if (!isTop) yield* referencesIn(text, at, tag.start);
    const name = isWork ? nameIn(text, tag) : '';
    if (mayBeInclude(name)) yield { start: tag.start, end: tag.end, name };
    else yield* candidatesIn(text, tag, isWork, false);
  }
  if (!isTop) yield* referencesIn(text, at, parent.contentEnd);
}

/**
 * A parsed tree does not show which nodes a reference gave. So this parses the document once more,
 * with a processing instruction on each side of every reference, and looks between them.
 */
export function findExpansions(
  { text, top, isWork }: { readonly text: string; readonly top: Tag; readonly isWork: boolean },
  parse: <T>(parts: readonly Part[], work: (opened: Opened) => T) => T,
): Expansion[] {
  const marker = `cbac-${randomUUID()}`;
  const candidates = [...candidatesIn(text, top, isWork, true)];
  const parts = candidates.flatMap(({ start, end }, at): Part[] => [
    [candidates[at - 1]?.end ?? 0, start],
    `<?${marker} ${at}?>`,
    [start, end],
    `<?${marker}?>`,
  ]);
  parts.push([candidates.at(-1)?.end ?? 0, text.length]);

  return parse(parts, ({ document }) => {
    const expansions = new Map<number, Expansion>();
    for (const opening of document.find(`/descendant::processing-instruction('${marker}')[. != '']`)) {
      const { start, end, name } = candidates[Number(contentOf(addressOf(opening)))] as Candidate;
      const names: string[] = [];
      for (let node = nextOf(addressOf(opening)); node && localNameOf(node) !== marker; node = nextOf(node)) {
        const type = typeOf(node);
        if (type === TYPE.text || type === TYPE.cdata) names.push('');
        else if (type === TYPE.element) names.push(nameOf(node));
        else if (type === TYPE.comment || type === TYPE.instruction) names.push('#');
      }
      const nodes = names.filter(Boolean).length;
      if (name === undefined ? nodes === 0 : names.join() === name) continue;
      const [beginsWithText, endsWithText] = [names[0] === '', names.at(-1) === ''];
      expansions.set(start, { start, end, nodes, beginsWithText, endsWithText });
    }
    return [...expansions.values()].sort((one, other) => one.start - other.start);
  });
}
