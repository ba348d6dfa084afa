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

const MISC = /\s+|<\?[^]*?\?>|<!--[^]*?-->/y;
const LITERAL = `("[^"]*"|'[^']*')`;
const HEAD = new RegExp(
  `<!DOCTYPE\\s+([^\\s[>]+)(?:\\s+(?:SYSTEM|PUBLIC\\s+${LITERAL})\\s+${LITERAL})?\\s*(?=([[>]))`,
  'y',
);

export function readProlog(text: string): Prolog {
  let start = 0;
  for (MISC.lastIndex = 0; MISC.test(text);) start = MISC.lastIndex;
  HEAD.lastIndex = start;
  const head = HEAD.exec(text);
  if (!head) return { start, end: start, hasSubset: false };
  return {
    start,
    end: HEAD.lastIndex,
    name: head[1],
    publicId: head[2]?.slice(1, -1).trim().replace(/\s+/g, ' '),
    systemId: head[3]?.slice(1, -1),
    hasSubset: head[4] === '[',
  };
}

/** The same document with another external DTD, or none. Lines keep their numbers. */
export function withExternalDtd(text: string, prolog: Prolog, url: string | undefined): string {
  const { start, end, name } = prolog;
  const system = url === undefined ? '' : ` SYSTEM "${url}"`;
  if (name !== undefined) {
    return `${text.slice(0, start)}<!DOCTYPE ${name}${system} ${lineEnds(text.slice(start, end))}${text.slice(end)}`;
  }
  const root = /^<([^\s/>!?]+)/.exec(text.slice(start, start + 1000))?.[1];
  if (url === undefined || root === undefined) return text;
  return `${text.slice(0, start)}<!DOCTYPE ${root}${system}>${text.slice(start)}`;
}
