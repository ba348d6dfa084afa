import { Mistake, quote } from '../../common/errors';
import type { Tree } from '../../common/markup';
import type { DocumentProperty } from '../../policy/catalog';
import { compileSelect } from '../../policy/parts';
import { canonicalPath, Reader } from './reader';
import type { PathKind, References } from './references';

/** What a path must look like, and what to say where it does not. */
export interface Naming {
  readonly fits: (path: string) => boolean;
  readonly hint: string;
}

export type Selector = Pick<DocumentProperty, 'select' | 'selectText'>;

export const SCHEMA_NAMING: Naming = {
  fits: (path) => /\.(dtd|xsd|rng)$/i.test(path),
  hint: 'Name a .dtd, .xsd or .rng file, or write "none".',
};

/** Reads the kinds of value that stand all over the catalog, and notes what they refer to. */
export class CatalogReader extends Reader {
  readonly namespaces = new Map<string, string>();

  constructor(
    { file, faults }: Reader,
    readonly references: References,
  ) {
    super(file, faults);
  }

  add<T>(known: Map<string, T>, what: string, name: string, value: T, element: Tree): void {
    if (!known.has(name)) known.set(name, value);
    else this.fault(element, `the ${what} ${quote(name || '.')} is listed twice`, 'Keep one of the two.');
  }

  path(element: Tree, attribute: string, kind: PathKind, naming?: Naming): string | undefined {
    return this.parsed(element, attribute, (text) => {
      const path = canonicalPath(text);
      if (naming && !naming.fits(path))
        throw new Mistake(`${quote(text)} cannot be a ${attribute} here`, naming.hint);
      this.references.paths.push({ path, kind, file: this.file, line: this.lineOf(element, attribute) });
      return path;
    });
  }

  requiredPath(element: Tree, attribute: string, kind: PathKind, naming?: Naming): string | undefined {
    return this.required(element, attribute) && this.path(element, attribute, kind, naming);
  }

  select(element: Tree): Selector | undefined {
    return this.parsed(element, 'select', (text) => {
      const xpath = compileSelect(text, this.namespaces);
      const line = this.lineOf(element, 'select');
      this.references.xpaths.push({ text, xpath, nodes: false, file: this.file, line });
      return { select: xpath, selectText: text };
    });
  }
}
