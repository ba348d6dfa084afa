import { JOINT, mayJoin } from '../../index/words.js';
import { contentOf, firstChildOf, localNameOf, nextOf, TYPE, typeOf, type Node } from '../nodes.mjs';
import { flowOf, type Flow } from '../page/about.mjs';

/** What markup lies before the next text. `unsure`: an element within a line that no vocabulary describes. */
const SEAM = { none: 0, inline: 1, unsure: 2 };

const isDigit = (code: number): boolean => code >= 48 && code <= 57;

function hasOwnText(element: Node): boolean {
  for (let node = firstChildOf(element); node; node = nextOf(node)) {
    if (typeOf(node) === TYPE.text && contentOf(node).trim() !== '') return true;
  }
  return false;
}

class Lines {
  readonly all: string[] = [];
  #line = '';
  #lastCode = 0;
  #seam = SEAM.none;

  constructor(readonly flow: Flow) {}

  read(element: Node, name: string): void {
    let running: boolean | undefined;
    for (let node = firstChildOf(element); node; node = nextOf(node)) {
      const type = typeOf(node);
      if (type === TYPE.text) this.#add(contentOf(node));
      if (type !== TYPE.element) continue;
      const inner = localNameOf(node);
      const flow = this.flow(inner, name);
      const isBlock = flow ? flow === 'block' : !(running ??= hasOwnText(element));
      const seam = isBlock ? undefined : this.flow(inner) ? SEAM.inline : SEAM.unsure;
      this.#cross(seam);
      this.read(node, inner);
      this.#cross(seam);
    }
  }

  end(): void {
    const line = this.#line.replace(/\s{2,}|[^\S ]/g, ' ').trim();
    if (line) this.all.push(line);
    [this.#line, this.#lastCode, this.#seam] = ['', 0, SEAM.none];
  }

  #cross(seam: number | undefined): void {
    if (seam === undefined) this.end();
    else this.#seam = Math.max(this.#seam, seam);
  }

  #add(text: string): void {
    const [before, after] = [this.#lastCode, text.charCodeAt(0)];
    // Digits set apart from letters are a part of the word in a formula, but not as the number of a note.
    const mayEnd =
      this.#seam === SEAM.unsure || (this.#seam === SEAM.inline && isDigit(before) !== isDigit(after));
    this.#line += mayEnd && mayJoin(before) && mayJoin(after) ? JOINT + text : text;
    [this.#lastCode, this.#seam] = [text.charCodeAt(text.length - 1), SEAM.none];
  }
}

/** The text below an element, a line for each block. */
export function linesOf(root: Node): string[] {
  const lines = new Lines(flowOf(root));
  lines.read(root, localNameOf(root));
  lines.end();
  return lines.all;
}
