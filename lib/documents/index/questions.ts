import { digest } from '../../common/digest';
import type { Catalog, Filing, Work } from '../../policy/catalog';
import type { Cataloged, Contents } from '../contents';
import type { Versioned } from './ledger';

export const shorten = (text: string): string => digest(text).slice(0, 22);

/** Names what is asked of a document, with all that the catalog adds to it. */
export class Questions {
  /** A folder's documents are asked the same, one after another. */
  #last:
    { catalog: Catalog; filing: Filing; work: Work | undefined; asked: string; name: string } | undefined;

  constructor(readonly contents: Contents) {}

  of({ target: { path }, catalog, filing }: Cataloged<Versioned>, asked: string): string {
    const [{ contents }, last, work] = [this, this.#last, catalog.works.get(path)];
    if (last?.catalog === catalog && last.filing === filing && last.work === work && last.asked === asked)
      return last.name;
    const name = shorten(`${contents.readingKey(catalog, filing, path)}\0${asked}`);
    this.#last = { catalog, filing, work, asked, name };
    return name;
  }
}
