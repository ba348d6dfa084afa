// What listings, search and the head of a page say of a document. It loads nothing that makes pages.
import type { Node } from '../nodes.mjs';
import { dateIn, dateOf } from './dates.mjs';
import { Element, squeeze } from './element.mjs';
import { follow, type Found } from './paths.mjs';
import { holdsText, isBlock, ROLES } from './roles.mjs';
import { vocabularyOf } from './vocabularies/index.mjs';
import type { Vocabulary } from './vocabulary.mjs';

const MOST_CHARACTERS = 400;
const MOST_AUTHORS = 100;

export interface About {
  readonly title?: string;
  readonly authors: string[];
  /** `YYYY`, `YYYY-MM` or `YYYY-MM-DD`. */
  readonly date?: string;
}

export type Flow = (name: string, parentName?: string) => 'block' | 'inline' | undefined;

function wordsOf(element: Element, vocabulary: Vocabulary): string {
  const role = vocabulary.roleOf(element);
  const running = element.hasText || holdsText(role);
  const texts = element.children.map((child) => {
    if (typeof child === 'string') return child;
    const inner = vocabulary.roleOf(child);
    if (inner === 'note' || inner === 'about') return '';
    const text = wordsOf(child, vocabulary);
    return running && !isBlock(inner) && inner !== 'break' ? text : ` ${text} `;
  });
  return role === 'series' && !running ? texts.map(squeeze).filter(Boolean).join(', ') : texts.join('');
}

/** On one line, without notes, and cut short if it is too long for a title. */
export function plainText({ element, value }: Found, vocabulary: Vocabulary): string {
  const text = squeeze(value ?? wordsOf(element, vocabulary));
  return text.length > MOST_CHARACTERS
    ? `${text.slice(0, MOST_CHARACTERS).replace(/[\ud800-\udbff]$/, '')}…`
    : text;
}

/** The finds of the first path that has any text. */
export function firstFinds(from: Element, paths: string | undefined, vocabulary: Vocabulary): Found[] {
  for (const finds of follow(from, paths)) {
    const filled = finds.filter((found) => plainText(found, vocabulary) !== '');
    if (filled.length > 0) return filled;
  }
  return [];
}

/** A name as it is spoken, without the role or address that may stand beside it. */
export function nameOf(found: Found, vocabulary: Vocabulary): string {
  const { element, value } = found;
  if (value !== undefined || element.hasText) return plainText(found, vocabulary);
  const parts = vocabulary.nameParts.flatMap((part) => element.elements.filter(({ name }) => name === part));
  if (parts.length > 0)
    return squeeze(parts.map((part) => plainText({ element: part }, vocabulary)).join(' '));
  const inner = element.elements.find(({ name }) => /name(?:-alternatives)?$|^collab$/i.test(name));
  const isWhole = inner && (vocabulary.nameParts.length > 0 || inner.name === 'name');
  return isWhole ? nameOf({ element: inner }, vocabulary) : plainText(found, vocabulary);
}

export function findDate(root: Element, vocabulary: Vocabulary): (Found & { iso: string }) | undefined {
  for (const finds of follow(root, vocabulary.table.date)) {
    for (const found of finds) {
      const text = plainText(found, vocabulary);
      const iso = found.value === undefined ? dateOf(found.element, text) : dateIn(text);
      if (iso) return { ...found, iso };
    }
  }
  return undefined;
}

export function aboutOf(node: Node): About {
  const root = new Element(node);
  const vocabulary = vocabularyOf(root);
  const [title] = firstFinds(root, vocabulary.table.title, vocabulary);
  const authors = firstFinds(root, vocabulary.table.authors, vocabulary).slice(0, MOST_AUTHORS);
  return {
    title: title && plainText(title, vocabulary),
    authors: authors.map((found) => nameOf(found, vocabulary)).filter(Boolean),
    date: findDate(root, vocabulary)?.iso,
  };
}

/** Whether words break at an element. Where this does not say, they go on only if its parent has text of its own. */
export function flowOf(node: Node): Flow {
  const vocabulary = vocabularyOf(new Element(node));
  return (name, parentName) => {
    const role = vocabulary.roleByName(name, parentName);
    if (role !== undefined && ROLES[role] !== 'phrase') return 'block';
    if (parentName === undefined) return role && 'inline';
    return holdsText(vocabulary.roleByName(parentName)) ? 'inline' : undefined;
  };
}
