import type { Element } from './element.mjs';
import { fits, passes, stepOf, words, type Step } from './paths.mjs';
import type { Role } from './roles.mjs';

/**
 * All that pages and search know of a vocabulary. Lists are parted by blanks, and names are local names.
 * Paths start at the root element; of several, the first that finds any text counts.
 */
export interface Table {
  readonly recognises: (root: Element) => boolean;
  readonly title: string;
  readonly subtitle?: string;
  readonly authors?: string;
  readonly date?: string;
  /** What stands over the title, such as the journal: the first find of every path. */
  readonly kicker?: string;
  /** What stands under the authors: all finds of every path. */
  readonly affiliations?: string;
  /** What is lifted out of the metadata to open the text: all finds of every path. */
  readonly opening?: string;
  /** From the parent of an author's name to the marks that lead to their affiliations. */
  readonly marks?: string;
  /** From a section to its heading, where that is not a child. */
  readonly headings?: string;
  /** The parts of a person's name, in the order in which they are spoken. */
  readonly nameParts?: string;
  /** Attributes that hold a URL. */
  readonly addresses?: string;
  /** Attributes that hold an id. */
  readonly pointers?: string;
  /** Attributes by which an empty element stands for content that is kept elsewhere. */
  readonly standIns?: string;
  /** Whether what has no role, and stands outside running text, is labelled with its name. */
  readonly fields?: boolean;
  /** Other names for an element that is not in the table, the most specific first. */
  readonly ancestry?: (element: Element) => string[];
  /** Elements as `name` or `parent/name`; either step may have a test, as in `hi[rend=bold]`. */
  readonly roles: Partial<Record<Role, string>>;
  /** What to call a field, a box or a section that has no heading. */
  readonly labels?: Readonly<Record<string, string>>;
  /** How an element, `%`, is set in a series. */
  readonly joins?: Readonly<Record<string, string>>;
}

interface Match {
  readonly role: Role;
  readonly step: Step;
  readonly parent: Step | undefined;
}

const weightOf = ({ step, parent }: Match): number =>
  (parent ? 4 : 0) + (step.word ? 2 : 0) + (step.attribute ? 1 : 0);

/** A table, made ready for look-ups. Names from documents meet only `Map`s. */
export class Vocabulary {
  readonly labels: ReadonlyMap<string, string>;
  readonly joins: ReadonlyMap<string, string>;
  readonly addresses: readonly string[];
  readonly pointers: readonly string[];
  readonly nameParts: readonly string[];
  readonly #matches = new Map<string, Match[]>();

  constructor(readonly table: Table) {
    this.labels = new Map(Object.entries(table.labels ?? {}));
    this.joins = new Map(Object.entries(table.joins ?? {}));
    this.addresses = words(table.addresses ?? 'href');
    this.pointers = words(table.pointers);
    this.nameParts = words(table.nameParts);
    for (const [role, list] of Object.entries(table.roles) as [Role, string][]) {
      for (const selector of words(list)) {
        const [step, parent] = selector.split('/').map(stepOf).reverse() as [Step, Step?];
        const matches = [...(this.#matches.get(step.name) ?? []), { role, step, parent }];
        this.#matches.set(
          step.name,
          matches.sort((a, b) => weightOf(b) - weightOf(a)),
        );
      }
    }
  }

  roleOf(element: Element): Role | undefined {
    // MathML is at home in every vocabulary.
    if (element.name === 'math') return 'math';
    const known = (name: string): boolean => this.#matches.has(name);
    const name = known(element.name) ? element.name : this.table.ancestry?.(element).find(known);
    return this.#matches
      .get(name ?? '')
      ?.find(
        ({ step, parent }) =>
          passes(element, step) && (!parent || (element.parent && fits(element.parent, parent))),
      )?.role;
  }

  /** The role as far as names alone tell it. */
  roleByName(name: string, parentName?: string): Role | undefined {
    return this.#matches
      .get(name)
      ?.find(({ step, parent }) => !step.attribute && (!parent || parent.name === parentName))?.role;
  }
}
