import type { Meter } from '../../common/progress';
import type { Answer, Validation } from '../../documents/jobs';
import type { Core } from '../../library/core';
import type { Catalog, Work } from '../../policy/catalog';
import { CATALOG_FILE, TYPES_FILE } from '../../warehouse/folder-store';
import { loadModel } from '../../warehouse/load';
import { Finder, type Identifier } from '../survey/finder';
import type { Head } from '../survey/heads';
import { withWorks, type Listed } from '../survey/works';
import { STARTER_TYPES } from './starters';

export interface Surveyed extends Listed {
  /** Given for XML. */
  readonly head?: Head;
}

export type Document = Required<Surveyed>;

/** A `<dtd>` line. */
export type Mapping = Partial<Identifier> & { readonly file: string };

/** The top of a catalog in the making. It is tried with the engine that will serve by it. */
export class Draft {
  readonly imports: string[] = [];
  readonly mappings: Mapping[] = [];
  works: readonly Work[] = [];
  #finder: Finder | undefined;

  constructor(
    readonly core: Core,
    readonly files: readonly Surveyed[],
    readonly progress: Meter,
    readonly write: (draft: Draft) => string,
  ) {}

  get finder(): Finder {
    return this.#finder as Finder;
  }

  get catalog(): Catalog {
    return this.finder.catalog;
  }

  /** Call it first, and after each change. */
  async load(): Promise<void> {
    const texts = { [TYPES_FILE]: STARTER_TYPES, [CATALOG_FILE]: this.write(this) };
    const files = Object.entries(texts).map(([name, text]) => ({
      name,
      origin: name,
      content: Buffer.from(text),
    }));
    const { model } = await loadModel({ files, faults: [], warnings: [], revision: '' }, this.core.tools);
    const paths = this.files.map(({ target }) => target.path);
    this.#finder = new Finder(this.core, withWorks(model.catalog, this.works), paths);
  }

  /** What `check` would find with this schema, or with none given. */
  validate({ target: { file, version, path } }: Listed, schema?: string): Promise<Answer<Validation>> {
    const setting = {
      ...this.core.contents.settingOf(path, this.catalog, undefined),
      schema: schema === undefined ? undefined : { file: schema },
    };
    return this.core.pool.run('validate', { source: { file, version }, setting, xpaths: [], compile: false });
  }
}
