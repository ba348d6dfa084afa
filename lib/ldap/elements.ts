import type { Tree } from '../common/markup';
import { readValues, writeValues, type Entry, type Fields } from './entries';

// Each element of a warehouse file is one entry, and each of its attributes one LDAP attribute:
// <allow when="…"> is a cbacAllowEntry with a cbacWhen.

const ELEMENTS = ['type', 'property', 'namespace', 'dtd', 'topic', 'folder', 'document', 'allow', 'deny'];
const ATTRIBUTES = [
  ...['id', 'name', 'extends', 'subscription', 'kind', 'many', 'optional', 'values', 'min', 'max', 'select'],
  ...['prefix', 'uri', 'public', 'system', 'file', 'path', 'schema', 'root'],
  ...['type', 'user', 'mode', 'document', 'topic', 'when', 'part', 'description'],
];

const ldapName = (name: string): string => `cbac${name.charAt(0).toUpperCase()}${name.slice(1)}`;
const classOf = (element: string): string => `${ldapName(element)}Entry`;
const BY_CLASS = new Map(ELEMENTS.map((element) => [classOf(element).toLowerCase(), element]));
const BY_LDAP_NAME = new Map(ATTRIBUTES.map((name) => [ldapName(name).toLowerCase(), name]));

/** Every LDAP attribute that an element's entry can have. */
export const ELEMENT_FIELDS = ['cbacLine', 'cbacValue', ...ATTRIBUTES.map(ldapName)];

/** An entry to be written, with those below it. */
export interface Draft {
  readonly cn: string;
  readonly fields: Fields;
  readonly children: readonly Draft[];
}

/** The position keeps the order and tells entries apart; the rest is for whoever browses the tree. */
export function entryName(at: number, label: string): string {
  return `${at + 1}-${label.replace(/[^\w.-]+/g, '_').slice(0, 40)}`;
}

/** The element must have been checked. */
export function draftOf({ name, attributes, children, line }: Tree, at: number): Draft {
  const holdsValues = name === 'folder' || name === 'document';
  const fields: Record<string, Fields[string]> = { objectClass: classOf(name), cbacLine: line?.toString() };
  // LDAP has no empty text, and only a description may be empty.
  for (const [attribute, value] of attributes) fields[ldapName(attribute)] = value || undefined;
  if (holdsValues) fields.cbacValue = writeValues(children.map((child) => [child.name, child.text]));
  const label = ['id', 'name', 'path', 'prefix'].map((one) => attributes.get(one)).find(Boolean) ?? name;
  return { cn: entryName(at, label), fields, children: holdsValues ? [] : children.map(draftOf) };
}

export function elementOf(entry: Entry, children: readonly Tree[]): Tree {
  const name = entry.all('objectClass').map((one) => BY_CLASS.get(one.toLowerCase()));
  const attributes = new Map<string, string>();
  for (const field of entry.names()) {
    const attribute = BY_LDAP_NAME.get(field);
    if (attribute) attributes.set(attribute, entry.one(field) ?? '');
  }
  return {
    name: name.find(Boolean) ?? entry.dn,
    attributes,
    text: '',
    children: [...readValues(entry), ...children],
    line: Number(entry.one('cbacLine')) || undefined,
  };
}
