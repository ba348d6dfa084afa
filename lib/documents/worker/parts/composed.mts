// XPaths compare in NFC, and a view sends what is stored.
import { allocCStringArray, free, xmlSetNsProp } from 'libxml2-wasm/lib/libxml2.mjs';
import { failed } from '../failures.mjs';
import { heap, setWordAt, stringAt, wordAt } from '../heap.mjs';
import {
  contentOf,
  FIELD,
  firstAttributeOf,
  firstChildOf,
  firstDeclarationOf,
  localNameOf,
  nextOf,
  NS_FIELD,
  TYPE,
  typeOf,
  walk,
  type Node,
} from '../nodes.mjs';

// UTF-8's first byte for U+0300. Text with nothing from there up is in NFC.
const FIRST_COMBINING = 0xcc;
// xmlAttr has its declared type where xmlNode has its content.
const [DECLARED_TYPE, ID] = [FIELD.content, 2];
const LEADING_MARKS = /^[\p{M}\u1161-\u1175\u11a8-\u11c2]+/u;

/** A test of whether the C string at an address is, in NFC, this text. */
export function spells(text: string): (address: number) => boolean {
  const wanted = Buffer.from(`${text}\0`);
  return (address) => {
    const memory = heap();
    for (let at = 0; ; at++) {
      const [found, byte] = [memory[address + at] as number, wanted[at] as number];
      if (found !== byte) return (found | byte) > 0x7f && stringAt(address).normalize('NFC') === text;
      if (byte === 0) return true;
    }
  };
}

function mayCompose(address: number): boolean {
  const memory = heap();
  let at = address;
  while (memory[at] && (memory[at] as number) < FIRST_COMBINING) at++;
  return address !== 0 && memory[at] !== 0;
}

/** A tree with all its names and values in NFC, for libxml2's XPath, until it is disposed. */
export class Composed {
  readonly #undo: (() => void)[] = [];
  readonly #ids: Node[] = [];

  constructor(top: Node) {
    try {
      walk(top, (node) => this.#node(node));
      this.#indexIds();
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  dispose(): void {
    for (let undo = this.#undo.pop(); undo; undo = this.#undo.pop()) undo();
  }

  #node(node: Node): void {
    const type = typeOf(node);
    if (type === TYPE.element || type === TYPE.instruction) this.#field(node + FIELD.name);
    if (type === TYPE.text || type === TYPE.cdata) this.#text(node);
    else if (type === TYPE.comment || type === TYPE.instruction) this.#field(node + FIELD.content);
    if (type !== TYPE.element) return;
    for (let at = firstDeclarationOf(node); at; at = wordAt(at + NS_FIELD.next)) {
      this.#field(at + NS_FIELD.prefix);
      this.#field(at + NS_FIELD.uri);
    }
    for (let attribute = firstAttributeOf(node); attribute; attribute = nextOf(attribute)) {
      this.#field(attribute + FIELD.name);
      if (wordAt(attribute + DECLARED_TYPE) === ID) this.#ids.push(attribute);
      else if (firstChildOf(attribute)) this.#field(firstChildOf(attribute) + FIELD.content);
    }
  }

  /** An accent that a comment or an instruction parts from its letter goes back to it. */
  #text(node: Node): void {
    const isEmpty = (text: Node): boolean => heap()[wordAt(text + FIELD.content)] === 0;
    if (isEmpty(node)) return;
    let strayed = '';
    for (let next = nextOf(node); next && typeOf(next) !== TYPE.element; next = nextOf(next)) {
      if (typeOf(next) !== TYPE.text) continue;
      const [marks = ''] = LEADING_MARKS.exec(contentOf(next)) ?? [];
      if (marks) this.#put(next + FIELD.content, contentOf(next).slice(marks.length));
      strayed += marks;
      if (!isEmpty(next)) break;
    }
    if (strayed) this.#put(node + FIELD.content, contentOf(node) + strayed);
    this.#field(node + FIELD.content);
  }

  #field(field: number): void {
    if (!mayCompose(wordAt(field))) return;
    const stored = stringAt(wordAt(field));
    const composed = stored.normalize('NFC');
    if (composed !== stored) this.#put(field, composed);
  }

  #put(field: number, text: string): void {
    const [stored, block] = [wordAt(field), allocCStringArray([text])];
    setWordAt(field, wordAt(block));
    this.#undo.push(() => {
      setWordAt(field, stored);
      free(block);
    });
  }

  /** id() looks in a table of its own, which only setting the attribute changes. */
  #indexIds(): void {
    const set = (attribute: Node, value: string): void => {
      const [element, namespace] = [wordAt(attribute + FIELD.parent), wordAt(attribute + FIELD.ns)];
      xmlSetNsProp(element, namespace, localNameOf(attribute), value);
    };
    const seen = new Set<string>();
    for (const attribute of this.#ids) {
      const stored = contentOf(attribute);
      const composed = stored.normalize('NFC');
      if (seen.has(composed))
        throw failed(
          'invalid',
          'two IDs differ only in how their accents are written',
          'Change one of them.',
        );
      seen.add(composed);
      if (composed === stored) continue;
      set(attribute, composed);
      this.#undo.push(() => set(attribute, stored));
    }
  }
}
