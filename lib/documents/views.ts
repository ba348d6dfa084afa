import type { Cataloged, Contents } from './contents';
import type { Rule, View } from './jobs';

export interface Rights {
  /** Whether a whole-document allow holds. */
  readonly whole: boolean;
  readonly rules: readonly Rule[];
}

/** Refuses if the view cannot be built. */
export async function viewOf(
  contents: Contents,
  document: Cataloged,
  { whole, rules }: Rights,
): Promise<View> {
  // In a fixed order, so that readers with the same rights share a view however the AP files are sorted.
  const keys = rules.map(({ allow, xpaths }) => `${allow ? '+' : '-'}${xpaths.join('\0')}`);
  const sorted = [...new Set(keys)].sort();
  const question = `view ${whole} ${sorted.join('\0\0')}`;
  const { value, failure } = await contents.cached(document, question, async (input) => {
    const ordered = sorted.map((key) => rules[keys.indexOf(key)] as Rule);
    const answer = await contents.options.pool.run(
      'view',
      { ...input, whole, rules: ordered },
      document.waiter,
    );
    return { answer, bytes: answer.value?.body?.bytes.length ?? 0 };
  });
  if (failure) throw contents.fail('build a view of', document.target, failure);
  const effective = keys.map((key) => value.effective[sorted.indexOf(key)] === true);
  return { outcome: value.outcome, body: value.body, effective };
}
