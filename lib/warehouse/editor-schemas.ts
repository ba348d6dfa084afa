import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** By root element: the way from such a file, as `init` writes it, to the top of the warehouse. */
const WAYS_UP = { 'credential-types': '', catalog: '', policies: '../', tests: '../' };
const ROOT_TAG = /^<(credential-types|catalog|policies|tests) version="1"/m;

/** The XSDs, by their paths in a warehouse. They are copied there, so that links hold on every machine. */
export function editorSchemas(): [path: string, content: string][] {
  return Object.keys(WAYS_UP).map((root) => {
    const path = join('schema', `${root}.xsd`);
    return [path, readFileSync(join(__dirname, '..', '..', path), 'utf8')];
  });
}

/** A new warehouse file, with a link to its XSD. */
export function withSchemaLink(content: string): string {
  return content.replace(
    ROOT_TAG,
    (tag, root: keyof typeof WAYS_UP) =>
      `${tag} xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="${WAYS_UP[root]}schema/${root}.xsd"`,
  );
}
