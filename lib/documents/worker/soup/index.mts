import { Parser } from 'htmlparser2';
import { roughText } from '../../../common/decode.js';
import { escapeText, writeAttributes } from '../../../common/markup.js';
import type { Jobs } from '../../jobs.js';
import { MAX_DEPTH } from '../failures.mjs';
import { contentOfSource } from '../sources.mjs';
import { view } from '../view.mjs';
import { NO_XML } from '../works/loader.mjs';

const LETTER = String.raw`A-Za-z_\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u3001-\ud7ff`;
const WORD = String.raw`[${LETTER}](?:[${LETTER}\d.-]|[\u0300-\u036f])*`;
const NAME = new RegExp(`^(?:(${WORD}):)?${WORD}$`);

/** Writes what the HTML parser finds as XML. What XML cannot hold is dropped. */
class Tidier {
  #xml = '';
  /** The end tags to come. */
  readonly #open: string[] = [];
  /** Declarations for the prefixes that are used, since few pages have their own. */
  readonly #prefixes: Record<string, string> = {};
  /** The one element that holds all else; null if there is none such. */
  #root: { at: number; attributes: Record<string, string> } | null | undefined;

  #isName(name: string): boolean {
    const [all, prefix] = NAME.exec(name) ?? [];
    if (prefix && !/^xml(ns)?$/.test(prefix)) this.#prefixes[`xmlns:${prefix}`] = `urn:x-prefix:${prefix}`;
    return all !== undefined;
  }

  onopentag(tag: string, given: Record<string, string>): void {
    const name = this.#isName(tag) && !tag.startsWith('xmlns:') ? tag : 'span';
    const attributes = Object.fromEntries(
      Object.entries(given).filter(
        ([key, value]) => this.#isName(key) && (value || !key.startsWith('xmlns:')),
      ),
    );
    this.#xml += `<${name}`;
    if (this.#open.length === 0)
      this.#root = this.#root === undefined ? { at: this.#xml.length, attributes } : null;
    // Tags that are never closed can nest without end.
    const fits = this.#open.length < MAX_DEPTH - 2;
    this.#xml += `${writeAttributes(attributes)}${fits ? '>' : '/>'}`;
    this.#open.push(fits ? `</${name}>` : '');
  }

  onclosetag(): void {
    this.#xml += this.#open.pop() ?? '';
  }

  ontext(text: string): void {
    if (this.#open.length === 0 && /[^ \t\n]/.test(text)) this.#root = null;
    this.#xml += escapeText(text);
  }

  oncomment(text: string): void {
    this.#xml += `<!--${text.replace(/-(?=-|$)/g, '- ')}-->`;
  }

  get xml(): string {
    const [root, xml] = [this.#root, this.#xml];
    const unbound = Object.entries(this.#prefixes).filter(([key]) => !root?.attributes[key]);
    const declarations = writeAttributes(Object.fromEntries(unbound));
    const whole = root
      ? xml.slice(0, root.at) + declarations + xml.slice(root.at)
      : `<html${declarations}>${xml}</html>`;
    return whole.split(NO_XML).join(' ');
  }
}

/** The page is tried as a browser would read it, and as torn XML. */
export const soup: Jobs['soup'] = ({ source, setting, rules }) => {
  const text = roughText(contentOfSource(source, setting)).replace(/\r\n?/g, '\n');
  const plain = { ...setting, schema: undefined, work: undefined };
  return [false, true].some((xmlMode) => {
    const tidier = new Tidier();
    new Parser(tidier, { xmlMode }).end(text);
    const bytes = Buffer.from(tidier.xml);
    return view({ source: { bytes }, setting: plain, whole: true, rules }).outcome !== 'granted';
  });
};
