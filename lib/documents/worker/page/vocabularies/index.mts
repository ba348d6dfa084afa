import type { Element } from '../element.mjs';
import { Vocabulary } from '../vocabulary.mjs';
import { dita } from './dita.mjs';
import { docbook } from './docbook.mjs';
import { ead } from './ead.mjs';
import { jats } from './jats.mjs';
import { outline } from './outline.mjs';
import { play } from './play.mjs';
import { tei } from './tei.mjs';

const KNOWN = [tei, ead, dita, docbook, jats, play].map((table) => new Vocabulary(table));
export const OUTLINE = new Vocabulary(outline);

/** The first that recognises the root element. */
export function vocabularyOf(root: Element): Vocabulary {
  return KNOWN.find(({ table }) => table.recognises(root)) ?? OUTLINE;
}
