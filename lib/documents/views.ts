import type { Cataloged, Contents } from './contents';
import type { Rule, View } from './jobs';

export interface Rights {
  /** Whether a whole-document allow holds. */
  readonly whole: boolean;
  readonly rules: readonly Rule[];
}

export interface ViewRequest extends Rights {
  /** Asks for a body even if nothing is removed. */
  readonly expand?: boolean;
  /** The paths of a work's fragments that are to be left out whole. */
  readonly without?: readonly string[];
}

/** Refuses if the view cannot be built. */
export async function viewOf(
  contents: Contents,
  document: Cataloged,
  { whole, rules, expand = false, without = [] }: ViewRequest,
): Promise<View> {
  // In a fixed order, so that readers with the same rights share a view however the AP files are sorted.
  const keys = rules.map(({ allow, xpaths }) => `${allow ? '+' : '-'}${xpaths.join('\0')}`);
  const sorted = [...new Set(keys)].sort();
  const question = `view ${whole} ${expand} ${JSON.stringify([...without].sort())} ${sorted.join('\0\0')}`;
  const { value, failure } = await contents.cached(document, question, async (input) => {
    const ordered = sorted.map((key) => rules[keys.indexOf(key)] as Rule);
    const request: ViewRequest = { whole, rules: ordered, expand, without };
    const answer = await contents.options.pool.run('view', { ...input, ...request }, document.waiter);
    return { answer, bytes: answer.value?.body?.bytes.length ?? 0 };
  });
  if (failure) throw contents.fail('build a view of', document.target, failure);
  const effective = keys.map((key) => value.effective[sorted.indexOf(key)] === true);
  return { outcome: value.outcome, body: value.body, effective };
}
