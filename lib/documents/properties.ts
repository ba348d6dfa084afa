import { withContent } from '../policy/catalog';
import type { Values } from '../policy/properties';
import type { Cataloged, Contents } from './contents';
import type { Target } from './folder';

/** The properties that the catalog selects from documents' content. */
export class Properties {
  constructor(readonly contents: Contents) {}

  /** The file's values, with those from its content. */
  async of({ target, catalog, filing, waiter }: Cataloged<Target>): Promise<Values> {
    const { contents } = this;
    if (target.kind !== 'file' || !(await contents.isXml(target)))
      return withContent(
        filing,
        filing.selected.map(() => []),
      );
    const xpaths = filing.selected.map(({ select = '' }) => select);
    const question = `select ${xpaths.join('\0')}`;
    const { value, failure } = await contents.cached(
      { target, catalog, filing, waiter },
      question,
      async (input) => {
        const answer = await contents.options.pool.run('select', { ...input, xpaths }, waiter);
        if (answer.failure) return { answer, bytes: 0 };
        const bytes = answer.value.flat().reduce((sum, text) => sum + 100 + 4 * (text?.length ?? 0), 0);
        return { answer: { ...answer, value: withContent(filing, answer.value) }, bytes };
      },
    );
    if (!failure) {
      // The cached values also hold the catalog's own, which a reload may have changed.
      const pick = (side: keyof Values): Values['exact'] =>
        filing.values[side].map((held, slot) => (held === null ? value[side][slot] : held));
      return { exact: pick('exact'), folded: pick('folded') };
    }
    const refusal = contents.fail('read the properties of', target, failure);
    if (failure.limit || failure.kind === 'transient') throw refusal;
    return filing.values;
  }
}
