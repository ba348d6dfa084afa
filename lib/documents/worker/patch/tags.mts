// libxml2 does not say where in the text a node stands. This finds out, in text that it has accepted.

/** An element, a comment or a processing instruction, as it is written. */
export interface Tag {
  readonly start: number;
  end: number;
  /** Where an element's content begins and ends; both are `end` if its tag is empty. */
  readonly contentStart: number;
  contentEnd: number;
  first: Tag | undefined;
  next: Tag | undefined;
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

function endOfStartTag(text: string, start: number): number {
  for (let at = start; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === GREATER) return at + 1;
    if (code === QUOTE || code === APOSTROPHE) at = after(text, code === QUOTE ? '"' : "'", at + 1) - 1;
  }
  return text.length;
}

function tagAt(start: number, end: number): Tag {
  return { start, end, contentStart: end, contentEnd: end, first: undefined, next: undefined };
}

/** The whole text as a tag with no markup of its own. */
export function scanTags(text: string): Tag {
  const top = { ...tagAt(0, text.length), contentStart: 0 };
  const above: Tag[] = [];
  let [parent, previous]: [Tag, Tag | undefined] = [top, undefined];
  let end = 0;
  for (let start = text.indexOf('<'); start >= 0; start = text.indexOf('<', end)) {
    const second = text.charCodeAt(start + 1);
    if (second === SLASH) {
      parent.contentEnd = start;
      parent.end = end = after(text, '>', start);
      previous = parent;
      parent = above.pop() ?? top;
      continue;
    }
    if (second === BANG && text.charCodeAt(start + 2) !== HYPHEN) {
      end = text.charCodeAt(start + 2) === BRACKET ? after(text, ']]>', start) : endOfDoctype(text, start);
      continue;
    }
    if (second === BANG) end = after(text, '-->', start + 4);
    else end = second === QUESTION ? after(text, '?>', start + 2) : endOfStartTag(text, start);
    if (second === QUESTION && /^<\?xml\s/.test(text.slice(start, start + 6))) continue;

    const tag = tagAt(start, end);
    if (previous) previous.next = tag;
    else parent.first = tag;
    previous = tag;
    if (second !== BANG && second !== QUESTION && text.charCodeAt(end - 2) !== SLASH) {
      above.push(parent);
      parent = tag;
      previous = undefined;
    }
  }
  return top;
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
