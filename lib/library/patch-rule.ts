import type { Cataloged, Contents } from '../documents/contents';
import type { Answer, Setting, Source } from '../documents/jobs';
import type { Protection } from '../documents/patch';
import type { Rights } from '../documents/views';
import type { Entry } from '../policy/ap-files';
import type { Ruling } from './rule';

// What write policies with a `part` mean for a document as a whole.

/** The allow for the whole document, if there is one, and the part policies that took effect. */
export function entriesOf({ entries, parts = [] }: Ruling, effective: readonly boolean[]): Entry[] {
  return [...entries, ...parts.filter((_, at) => effective[at])];
}

export function protectionOf(
  contents: Contents,
  { waiter }: Pick<Cataloged, 'waiter'>,
  input: { readonly source: Source; readonly setting: Setting },
  rights: Rights,
): Promise<Answer<Protection>> {
  return contents.options.pool.run('protection', { ...input, rights }, waiter);
}

/** Whether a recipe allows the whole of this version of a document, with no node of it protected. */
export async function allowsAll(
  contents: Contents,
  asker: Pick<Cataloged, 'waiter'>,
  { source, setting }: { readonly source: Source; readonly setting: Setting },
  { outcome, rights }: Ruling,
): Promise<boolean> {
  if (!rights?.whole) return outcome === 'granted';
  const { value } = await protectionOf(contents, asker, { source, setting }, rights);
  return value !== undefined && value.digest === undefined;
}

/** Settles a recipe on the stored document: `partial` unless its writer could replace or delete it freely. */
export async function ruleOnWriteParts(
  contents: Contents,
  document: Cataloged,
  recipe: Ruling,
  rights: Rights,
): Promise<Ruling> {
  const question = `protection ${JSON.stringify(rights)}`;
  const { value, failure } = await contents.cached(document, question, async (input) => ({
    answer: await protectionOf(contents, document, input, rights),
    bytes: 0,
  }));
  if (failure) throw contents.fail('find the write parts of', document.target, failure);
  const { effective, digest, isTotal } = value;
  // An allow that selects nothing yet still covers what a patch may add.
  const entries = entriesOf(
    recipe,
    rights.rules.map(({ allow }, at) => (allow ? !isTotal : effective[at] === true)),
  );
  if (isTotal)
    return { outcome: 'denied', entries: entries.filter(({ policy }) => policy.effect === 'deny') };
  if (!rights.whole) return { outcome: 'partial', entries };
  return { outcome: digest === undefined ? 'granted' : 'partial', entries, protection: digest };
}

/** For `explain`. `ids` are the policies that took effect. */
export function partialWriteReason({ unreadable, protection }: Ruling, ids: string): string {
  const rest = unreadable
    ? 'Replacing or deleting it also needs a whole read of it, and that is not granted.'
    : protection === undefined
      ? 'Replacing or deleting it needs an allow for the whole document.'
      : 'A PUT must keep its protected parts, and it cannot be deleted.';
  return `Parts of it can be patched, by ${ids}. ${rest}`;
}
