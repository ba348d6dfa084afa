import { lineEnds } from './decode';

/** The head of a DOCTYPE, up to its internal subset; or the place where one could stand. */
export interface Prolog {
  readonly start: number;
  readonly end: number;
  /** Absent when the document has no DOCTYPE. */
  readonly name?: string;
  readonly publicId?: string;
  readonly systemId?: string;
  readonly hasSubset: boolean;
}

// Not \s: the text may be UTF-8 read byte by byte, where a letter can hold the byte of a no-break space.
const S = '[ \\t\\r\\n]';
const MISC = /[ \t\r\n]+|<\?[^]*?\?>|<!--[^]*?-->/y;
const IN_SUBSET = /[^\]"'<]+|<!--[^]*?-->|<\?[^]*?\?>|"[^"]*"|'[^']*'|<!(?=[A-Z])/y;
const LITERAL = `("[^"]*"|'[^']*')`;
const HEAD = new RegExp(
  `<!DOCTYPE${S}+([^ \\t\\r\\n[>]+)(?:${S}+(?:SYSTEM|PUBLIC${S}+${LITERAL})${S}+${LITERAL})?${S}*(?=([[>]))`,
  'y',
);

function skip(tokens: RegExp, text: string, from: number): number {
  let end = from;
  for (tokens.lastIndex = from; tokens.test(text);) end = tokens.lastIndex;
  return end;
}

export function normalPublicId(id: string): string {
  return id.trim().replace(/\s+/g, ' ');
}

export function readProlog(text: string): Prolog {
  const start = skip(MISC, text, 0);
  HEAD.lastIndex = start;
  const head = HEAD.exec(text);
  if (!head) return { start, end: start, hasSubset: false };
  return {
    start,
    end: HEAD.lastIndex,
    name: head[1],
    publicId: head[2] && normalPublicId(head[2].slice(1, -1)),
    systemId: head[3]?.slice(1, -1),
    hasSubset: head[4] === '[',
  };
}

/** The internal subset, and where the DOCTYPE ends; nothing if it does not. */
export function readSubset(text: string, prolog: Prolog): { subset: string; end: number } | undefined {
  if (!prolog.hasSubset) return { subset: '', end: prolog.name === undefined ? prolog.end : prolog.end + 1 };
  const bracket = skip(IN_SUBSET, text, prolog.end + 1);
  const close = /\][ \t\r\n]*>/y;
  close.lastIndex = bracket;
  return close.test(text) ? { subset: text.slice(prolog.end + 1, bracket), end: close.lastIndex } : undefined;
}

/** The name of the element whose start tag begins here. */
export function nameAt(text: string, start: number): string | undefined {
  return /^<([^ \t\r\n/<>!?]+)/.exec(text.slice(start, start + 1000))?.[1];
}

/** The same document with another external DTD, or none. Lines keep their numbers. */
export function withExternalDtd(text: string, prolog: Prolog, url: string | undefined): string {
  const { start, end, name } = prolog;
  const system = url === undefined ? '' : ` SYSTEM "${url}"`;
  if (name !== undefined) {
    return `${text.slice(0, start)}<!DOCTYPE ${name}${system} ${lineEnds(text.slice(start, end))}${text.slice(end)}`;
  }
  const root = nameAt(text, start);
  if (url === undefined || root === undefined) return text;
  return `${text.slice(0, start)}<!DOCTYPE ${root}${system}>${text.slice(start)}`;
}
