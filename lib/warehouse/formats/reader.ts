import { Mistake, quote, type Fault } from '../../common/errors';
import type { Tree } from '../../common/markup';
import { suggest } from '../../common/nearest';
import { MOST_FAULTS, TooLarge } from '../limits';

const VERSION = 1;

/** Reads one file's tree strictly, noting each fault and going on, so that all are reported together. */
export class Reader {
  constructor(
    readonly file: string,
    readonly faults: Fault[],
  ) {}

  lineOf(element: Tree, attribute = ''): number | undefined {
    return element.attributeLines?.get(attribute) ?? element.line;
  }

  fault(element: Tree, message: string, hint: string, attribute?: string): undefined {
    if (this.faults.length > MOST_FAULTS) return;
    this.faults.push({ file: this.file, line: this.lineOf(element, attribute), message, hint });
  }

  /** What `work` gives; or nothing, if it throws a `Mistake`. */
  attempt<T>(element: Tree, attribute: string | undefined, work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof Mistake) || error instanceof TooLarge) throw error;
      return this.fault(element, error.message, error.hint, attribute);
    }
  }

  /** Whether this is a root element that can be read at all. */
  root(element: Tree, name: string, attributes: readonly string[] = []): boolean {
    const version = element.attributes.get('version') ?? String(VERSION);
    if (element.name !== name) {
      this.fault(element, `the root element is ${quote(element.name)}`, `It must be <${name} version="1">.`);
    } else if (Number(version) !== VERSION) {
      const hint = Number(version) > VERSION ? 'Upgrade xml-cbac to read this file.' : 'Write version="1".';
      this.fault(element, `version ${quote(version)} is not supported`, hint, 'version');
    } else {
      this.shape(element, ['version', ...attributes]);
      return true;
    }
    return false;
  }

  /** Faults stray text, and unknown or empty attributes: an empty `when` must not mean "always". */
  shape(element: Tree, attributes: readonly string[]): void {
    for (const [name, value] of element.attributes) {
      if (!attributes.includes(name)) {
        this.fault(
          element,
          `<${element.name}> has no attribute ${quote(name)}`,
          suggest(name, attributes),
          name,
        );
      } else if (value === '' && name !== 'description') {
        this.fault(element, `the attribute ${quote(name)} is empty`, 'Give it a value, or remove it.', name);
      }
    }
    if (element.text !== '') {
      const hint = 'Move it into an attribute or a comment.';
      this.fault(element, `unexpected text ${quote(element.text)} in <${element.name}>`, hint);
    }
  }

  /** The children with these names; any other is a fault. */
  children(element: Tree, names: readonly string[]): Tree[] {
    return element.children.filter((child) => {
      if (names.includes(child.name)) return true;
      this.fault(
        child,
        `unknown element ${quote(child.name)} in <${element.name}>`,
        suggest(child.name, names),
      );
      return false;
    });
  }

  leaf(element: Tree, attributes: readonly string[]): void {
    this.shape(element, attributes);
    this.children(element, []);
  }

  optional(element: Tree, name: string): string | undefined {
    return element.attributes.get(name) || undefined;
  }

  required(element: Tree, name: string): string | undefined {
    if (element.attributes.has(name)) return this.optional(element, name);
    return this.fault(element, `<${element.name}> lacks the attribute ${quote(name)}`, `Add ${name}="…".`);
  }

  /** An attribute's value as `parse` makes it; nothing if it is absent or faulty. */
  parsed<T>(element: Tree, name: string, parse: (text: string) => T): T | undefined {
    const text = this.optional(element, name);
    return text === undefined ? undefined : this.attempt(element, name, () => parse(text));
  }

  choice<T extends string>(element: Tree, name: string, choices: readonly T[]): T | undefined {
    return this.parsed(element, name, (text) => choose(name, text, choices));
  }

  /** The texts of an element's children by name, as in `<semester>3</semester>`. */
  values(element: Tree): { texts: Map<string, string[]>; elements: Map<string, Tree> } {
    const texts = new Map<string, string[]>();
    const elements = new Map<string, Tree>();
    for (const child of element.children) {
      this.leaf({ ...child, text: '' }, []);
      if (!texts.has(child.name)) texts.set(child.name, []);
      texts.get(child.name)?.push(child.text);
      elements.set(child.name, child);
    }
    return { texts, elements };
  }
}

export function choose<T extends string>(what: string, text: string, choices: readonly T[]): T {
  if (choices.includes(text as T)) return text as T;
  throw new Mistake(`unknown ${what} ${quote(text)}`, suggest(text, choices));
}

export function lookUp<T>(what: string, name: string, known: ReadonlyMap<string, T>): T {
  const found = known.get(name);
  if (found !== undefined) return found;
  throw new Mistake(`unknown ${what} ${quote(name)}`, suggest(name, known.keys()));
}

/** Types and properties become element names, file names and words in conditions. */
export function checkName(name: string): string {
  if (/^[\p{L}_][\p{L}\p{M}\p{Nd}_-]{0,63}$/u.test(name)) return name;
  throw new Mistake(
    `${quote(name)} cannot be a name`,
    'Use up to 64 letters, digits, "_" and "-", starting with a letter.',
  );
}

/** A path under `documents` in its one spelling; the top folder's is empty. */
export function canonicalPath(text: string): string {
  const names = text.split('/').filter((name) => name !== '' && name !== '.');
  if (!names.some((name) => name.startsWith('.'))) return names.join('/');
  const hint = 'Write a path inside the documents folder; names that begin with a dot are never served.';
  throw new Mistake(`the path ${quote(text)} cannot be served`, hint);
}
