import { grown } from './outline.mjs';

// libxml2 does not say where in the text a node stands. This finds out, in text that it has accepted.

const [START, CONTENT_START, CONTENT_END, END, AFTER, WIDTH] = [0, 1, 2, 3, 4, 5];

/** An element, a comment or a processing instruction, as it is written. All of a text's lie in one array, in order. */
export class Tag {
  constructor(
    readonly cells: Int32Array,
    readonly at: number,
    /** Where the cells of its parent's last descendant end. */
    readonly limit: number,
  ) {}

  get start(): number {
    return this.#cell(START);
  }

  get end(): number {
    return this.#cell(END);
  }

  /** Where an element's content begins and ends; both are `end` if its tag is empty. */
  get contentStart(): number {
    return this.#cell(CONTENT_START);
  }

  get contentEnd(): number {
    return this.#cell(CONTENT_END);
  }

  get first(): Tag | undefined {
    const after = this.#cell(AFTER);
    return this.at + WIDTH < after ? new Tag(this.cells, this.at + WIDTH, after) : undefined;
  }

  get next(): Tag | undefined {
    const after = this.#cell(AFTER);
    return after < this.limit ? new Tag(this.cells, after, this.limit) : undefined;
  }

  get childCount(): number {
    const [{ cells }, after] = [this, this.#cell(AFTER)];
    let count = 0;
    for (let at = this.at + WIDTH; at < after; at = cells[at + AFTER] as number) count++;
    return count;
  }

  #cell(column: number): number {
    return this.cells[this.at + column] as number;
  }
}

const [QUOTE, APOSTROPHE, SLASH, GREATER, QUESTION, BANG, HYPHEN, BRACKET] = [...`"'/>?!-[`].map((sign) =>
  sign.charCodeAt(0),
);
const IN_DOCTYPE = /"[^"]*"|'[^']*'|<!--[^]*?-->|<\?[^]*?\?>|[[\]>]/g;

function after(text: string, ending: string, from: number): number {
  const at = text.indexOf(ending, from);
  if (at < 0) throw new Error('the text differs from what was parsed');
  return at + ending.length;
}

function endOfDoctype(text: string, start: number): number {
  let inSubset = false;
  IN_DOCTYPE.lastIndex = start;
  for (let found; (found = IN_DOCTYPE.exec(text)?.[0]);) {
    if (found === '>' && !inSubset) return IN_DOCTYPE.lastIndex;
    if (found === '[' || found === ']') inSubset = found === '[';
  }
  return text.length;
}

function endOfTag(text: string, start: number): number {
  for (let at = start; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === GREATER) return at + 1;
    if (code === QUOTE || code === APOSTROPHE) at = after(text, code === QUOTE ? '"' : "'", at + 1) - 1;
  }
  return text.length;
}

/** The whole text as a tag with no markup of its own. */
export function scanTags(text: string): Tag {
  let cells: Int32Array = new Int32Array(WIDTH * (1 + (text.length >> 4)));
  const open: number[] = [];
  let length = WIDTH;
  let end: number;
  for (let start = text.indexOf('<'); start >= 0; start = text.indexOf('<', end)) {
    const second = text.charCodeAt(start + 1);
    if (second === SLASH) {
      const at = open.pop() ?? 0;
      cells[at + CONTENT_END] = start;
      // It is at least as long as "</a>", and has no quotes.
      for (end = start + 4; end < text.length && text.charCodeAt(end - 1) !== GREATER;) end++;
      cells[at + END] = end;
      cells[at + AFTER] = length;
      continue;
    }
    if (second === BANG && text.charCodeAt(start + 2) !== HYPHEN) {
      end = text.charCodeAt(start + 2) === BRACKET ? after(text, ']]>', start) : endOfDoctype(text, start);
      continue;
    }
    if (second === BANG) end = after(text, '-->', start + 4);
    else end = second === QUESTION ? after(text, '?>', start + 2) : endOfTag(text, start);
    if (second === QUESTION && /^<\?xml\s/.test(text.slice(start, start + 6))) continue;

    if (second !== BANG && second !== QUESTION && text.charCodeAt(end - 2) !== SLASH) open.push(length);
    if (length === cells.length) cells = grown(cells);
    cells[length + START] = start;
    cells[length + CONTENT_START] = cells[length + CONTENT_END] = cells[length + END] = end;
    cells[length + AFTER] = length + WIDTH;
    length += WIDTH;
  }
  cells.set([0, 0, text.length, text.length, length]);
  return new Tag(cells, 0, length);
}

const NAME = /[^ \t\r\n/>]+/y;

/** An element's name as it is written. */
export function nameIn(text: string, { start }: Tag): string {
  NAME.lastIndex = start + 1;
  return NAME.exec(text)?.[0] ?? '';
}

export interface WrittenAttribute {
  readonly name: string;
  /** With the blanks before it. */
  readonly start: number;
  /** Just inside the opening quote. */
  readonly valueStart: number;
  readonly end: number;
}

const ATTRIBUTE = /[ \t\r\n]+([^ \t\r\n=/>]+)[ \t\r\n]*=[ \t\r\n]*("[^"]*"|'[^']*')/y;

/** Namespace declarations are among them. */
export function attributesIn(text: string, tag: Tag): WrittenAttribute[] {
  const attributes: WrittenAttribute[] = [];
  ATTRIBUTE.lastIndex = tag.start + 1 + nameIn(text, tag).length;
  for (let found; (found = ATTRIBUTE.exec(text));) {
    const [, name = '', value = ''] = found;
    const end = ATTRIBUTE.lastIndex;
    attributes.push({ name, start: found.index, valueStart: end - value.length + 1, end });
  }
  return attributes;
}
