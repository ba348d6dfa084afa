import { plainText } from './about.mjs';
import { isBlank, type Element } from './element.mjs';
import { gather, type Piece } from './groups.mjs';
import { text, type Attributes } from './html.mjs';
import { holdsText, isBlock, type Role } from './roles.mjs';
import { anchorOf } from './urls.mjs';
import type { Vocabulary } from './vocabulary.mjs';

/** Where on the page an element stands. */
export interface Place {
  /** That of the nearest heading above. */
  readonly level: number;
  /** Within running text. */
  readonly running?: boolean;
  /** Among data, where what has no role is labelled with its name. */
  readonly fields?: boolean;
  /** In the metadata at the foot of the page. */
  readonly about?: boolean;
  readonly linked?: boolean;
  readonly cited?: boolean;
  /** In a formula that has a line of its own. */
  readonly displayed?: boolean;
}

/** Sets one element. */
export type Setter = (element: Element, place: Place, writer: Writer) => string | Piece;

interface Setters extends Record<Role, Setter> {
  /** For an element with no role, and for any that is no block and stands among data. */
  readonly other: Setter;
  /** For the inside of an empty element. */
  readonly standIn: Setter;
}

function languageOf(element: Element): string | undefined {
  const given = element.get('lang');
  try {
    const [language] = given === undefined ? [] : Intl.getCanonicalLocales(given.replaceAll('_', '-'));
    return language && /^[a-z]{2,3}(?:-|$)/.test(language) ? language : undefined;
  } catch {
    return undefined;
  }
}

/** Turns one document into HTML, and collects on the way what is set apart from its text. */
export class Writer {
  /** What has been set elsewhere, such as a heading, and is passed over where it stands. */
  readonly taken = new Set<Element>();
  readonly contents: { level: number; id: string; text: string }[] = [];
  readonly notes: string[] = [];
  readonly metadata: Element[] = [];
  readonly #targets = new Map<string, Element>();
  readonly #written = new Set<string>();
  readonly #texts = new Map<Element, string>();
  #made = 0;

  constructor(
    root: Element,
    readonly vocabulary: Vocabulary,
    private readonly setters: Setters,
  ) {
    const visit = (element: Element): void => {
      const id = element.get('id');
      if (id !== undefined && !this.#targets.has(anchorOf(id))) this.#targets.set(anchorOf(id), element);
      element.elements.forEach(visit);
    };
    visit(root);
  }

  roleOf(element: Element): Role | undefined {
    return this.vocabulary.roleOf(element);
  }

  childWith(element: Element, role: Role): Element | undefined {
    return element.elements.find((child) => this.roleOf(child) === role);
  }

  plain(element: Element): string {
    if (!this.#texts.has(element)) this.#texts.set(element, plainText({ element }, this.vocabulary));
    return this.#texts.get(element) ?? '';
  }

  /** The element with this id, if it is in the reader's view. */
  target(id: string): Element | undefined {
    return this.#targets.get(anchorOf(id));
  }

  /** An id that nothing else has. */
  newId(kind: string): string {
    while (this.#targets.has(`${kind}-${++this.#made}`));
    return `${kind}-${this.#made}`;
  }

  /** What every element passes on to its HTML. An id is given out once. */
  own(element: Element): Attributes & { id?: string } {
    if (element.attributes.size === 0) return {};
    const given = element.get('id');
    const id = given === undefined || this.#written.has(anchorOf(given)) ? undefined : anchorOf(given);
    if (id !== undefined) this.#written.add(id);
    const dir = element.get('dir');
    return { id, lang: languageOf(element), dir: dir === 'rtl' || dir === 'ltr' ? dir : undefined };
  }

  /** The table's name for an element: a text, or attributes to take one from. */
  givenLabel(element: Element): string | undefined {
    const label = this.vocabulary.labels.get(element.name);
    if (!label?.startsWith('@')) return label;
    return humanise(element.get(...label.slice(1).split(' @')) ?? element.name);
  }

  labelOf(element: Element): string {
    return this.givenLabel(element) ?? humanise(element.name);
  }

  piece(element: Element, place: Place): Piece {
    const role = this.roleOf(element);
    const isData = place.fields && !place.running && !isBlock(role) && role !== 'image' && role !== 'note';
    return this.setAs(role === undefined || isData ? 'other' : role, element, place);
  }

  setAs(role: keyof Setters, element: Element, place: Place): Piece {
    const set = this.setters[role](element, place, this);
    return typeof set === 'string' ? { html: set } : set;
  }

  /** An element on its own, whatever it was taken from. */
  one(element: Element, place: Place): string {
    return gather([this.piece(element, place)]);
  }

  /** Sets an element out of its turn. */
  take(element: Element | undefined, place: Place): string {
    if (!element || this.taken.has(element)) return '';
    this.taken.add(element);
    return this.inside(element, { ...place, running: true });
  }

  pieces(element: Element, outer: Place): Piece[] {
    const role = this.roleOf(element);
    const running = element.hasText || holdsText(role) || (outer.running === true && !isBlock(role));
    const place = running === outer.running ? outer : { ...outer, running };
    const pieces: Piece[] = [];
    if (element.children.length === 0 && this.vocabulary.table.standIns)
      return [this.setAs('standIn', element, place)];
    for (const child of element.children) {
      if (typeof child === 'string') pieces.push({ html: running || !isBlank(child) ? text(child) : ' ' });
      else if (!this.taken.has(child)) pieces.push(this.piece(child, place));
    }
    return pieces;
  }

  inside(element: Element, place: Place): string {
    return gather(this.pieces(element, place), this.roleOf(element) === 'numbered');
  }
}

/** `dueDate` and `due-date` become "Due date". */
export function humanise(name: string): string {
  const spaced = name.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').replace(/[-_.]+/g, ' ');
  return (spaced.trim() || name).toLowerCase().replace(/^./u, (first) => first.toUpperCase());
}
