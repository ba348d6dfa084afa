import type { Entry as RawEntry } from 'ldapts';
import type { Tree } from '../common/markup';

/** Attribute values to be written. What is undefined or an empty list is left out. */
export type Fields = Readonly<Record<string, string | Buffer | readonly string[] | undefined>>;

/** An entry as a server gave it. */
export class Entry {
  readonly dn: string;
  /** By lower-case name, and never empty. */
  readonly #values = new Map<string, readonly (string | Buffer)[]>();

  constructor({ dn, ...attributes }: RawEntry) {
    this.dn = dn;
    for (const [name, given] of Object.entries(attributes)) {
      const values = [given].flat();
      if (values.length > 0) this.#values.set(name.toLowerCase(), values);
    }
  }

  names(): string[] {
    return [...this.#values.keys()];
  }

  /** A value that is not UTF-8 is given as base64. */
  all(name: string): string[] {
    const values = this.#values.get(name.toLowerCase()) ?? [];
    return values.map((value) => (typeof value === 'string' ? value : value.toString('base64')));
  }

  one(name: string): string | undefined {
    return this.all(name)[0];
  }

  /** For gzipped values, which are never UTF-8 and so always arrive as bytes. */
  bytes(name: string): Buffer | undefined {
    const value = this.#values.get(name.toLowerCase())?.[0];
    return value === undefined ? undefined : Buffer.from(value);
  }
}

/** The DN of the entry `cn=<name>` under `parent`. The name must be ASCII. */
export function childDn(name: string, parent: string): string {
  const escaped = name.replace(/[^\w.@-]/g, (one) => `\\${one.charCodeAt(0).toString(16).padStart(2, '0')}`);
  return `cn=${escaped},${parent}`;
}

/** Orders names that begin with a position, as in `9-a`, `10-b`. */
export function byPosition(a: string, b: string): number {
  return parseInt(a) - parseInt(b) || 0;
}

/** Property values as `cbacValue` holds them. LDAP refuses a value twice, and a set needs it once. */
export function writeValues(values: readonly (readonly [name: string, text: string])[]): string[] {
  return [...new Set(values.map(([name, text]) => `${name}=${text}`))];
}

/** Property values as the elements that a file would have. */
export function readValues(entry: Entry): Tree[] {
  return entry.all('cbacValue').map((value) => {
    // With no "=", the name is one that no property can have, so it is a fault and not an empty value.
    const [, name = `${value}=?`, text = ''] = /^([^=]*)=([^]*)$/.exec(value.normalize('NFC')) ?? [];
    return { name, attributes: new Map(), text: text.trim(), children: [] };
  });
}
