import { Random, times } from './kit/random';

const SYLLABLES = [...'bcdfghklmnprstv'].flatMap((first) => [...'aeiou'].map((vowel) => first + vowel));
const VOCABULARY = 100_000;

/** The word of this rank. Common words are short, as in a real language. */
export function word(rank: number): string {
  const last = SYLLABLES[(rank * 7) % SYLLABLES.length] ?? '';
  return rank < SYLLABLES.length ? last : word(Math.floor(rank / SYLLABLES.length)) + last;
}

/** A JATS article of about 5 kB whose words follow Zipf's law, with a note for a view to remove. */
export function article(n: number): string {
  const random = new Random(Math.imul(n + 1, 2654435761));
  const words = (count: number): string =>
    times(count, () => word(Math.floor(VOCABULARY ** random.fraction()))).join(' ');
  const paragraph = (): string => `<p>${words(60)} <italic>${words(2)}</italic> ${words(51)}.</p>\n`;
  const section = (): string => `<sec><title>${words(3)}</title>\n${times(4, paragraph).join('')}</sec>`;
  return `<article shelf="${n % 100}"><front><article-meta><title-group><article-title>${words(8)}</article-title>\n</title-group></article-meta></front>
<body>${section()}\n${section()}</body>\n<back><notes><p>${words(40)}</p></notes></back></article>\n`;
}

/** What is asked, in our syntax and in FTS5's. */
export const QUERIES: readonly (readonly [name: string, ours: string, bare: string])[] = [
  ['a word in every document', word(2), word(2)],
  ['a common word', word(300), word(300)],
  ['a rare word', word(30_000), word(30_000)],
  ['two words', `${word(40)} ${word(700)}`, `${word(40)} ${word(700)}`],
  ['a phrase', `"${word(3)} ${word(9)}"`, `"${word(3)} ${word(9)}"`],
  ['a prefix', `${word(200)}*`, `${word(200)}*`],
  ['a word without another', `${word(300)} -${word(90)}`, `${word(300)} NOT ${word(90)}`],
];
