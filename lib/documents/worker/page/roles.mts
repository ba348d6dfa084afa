/**
 * What an element can be on a page. docs/reading-room.md describes each.
 * - `frame`: a block that holds blocks
 * - `prose`: a block that holds running text
 * - `phrase`: a part of running text, through which a word may go on
 * - `token`: set within a line, but a word of its own
 * - `series`: a token whose children are parted by punctuation, if it has none of its own
 */
export const ROLES = {
  section: 'frame',
  entry: 'frame',
  block: 'frame',
  abstract: 'frame',
  box: 'frame',
  quote: 'frame',
  list: 'frame',
  numbered: 'frame',
  item: 'frame',
  branch: 'frame',
  definition: 'frame',
  figure: 'frame',
  caption: 'frame',
  tableHead: 'frame',
  tableBody: 'frame',
  row: 'frame',
  verse: 'frame',
  speech: 'frame',
  reference: 'frame',
  about: 'frame',
  rule: 'frame',
  heading: 'prose',
  subheading: 'prose',
  paragraph: 'prose',
  small: 'prose',
  attribution: 'prose',
  term: 'prose',
  cell: 'prose',
  headerCell: 'prose',
  listing: 'prose',
  lines: 'prose',
  line: 'prose',
  speaker: 'prose',
  formula: 'prose',
  text: 'phrase',
  italic: 'phrase',
  bold: 'phrase',
  code: 'phrase',
  key: 'phrase',
  sub: 'phrase',
  sup: 'phrase',
  smallCaps: 'phrase',
  underline: 'phrase',
  struck: 'phrase',
  supplied: 'phrase',
  quoted: 'phrase',
  link: 'phrase',
  page: 'phrase',
  label: 'token',
  stage: 'token',
  note: 'token',
  break: 'token',
  gap: 'token',
  image: 'token',
  math: 'token',
  email: 'token',
  doi: 'token',
  pubmed: 'token',
  date: 'token',
  choice: 'token',
  alternatives: 'token',
  name: 'series',
  series: 'series',
  citation: 'series',
} as const;

export type Role = keyof typeof ROLES;

export function isBlock(role: Role | undefined): boolean {
  return role !== undefined && (ROLES[role] === 'frame' || ROLES[role] === 'prose');
}

/** Whether its children are running text even where no text stands between them. */
export function holdsText(role: Role | undefined): boolean {
  return role !== undefined && (ROLES[role] === 'prose' || ROLES[role] === 'phrase');
}
