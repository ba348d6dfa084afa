import type { Tree } from '../common/markup';
import { readValues, writeValues, type Entry, type Fields } from './entries';

// Each element of a warehouse file is one entry, and each of its attributes one LDAP attribute:
// <allow when="…"> is a cbacAllowEntry with a cbacWhen.
//
// Changing a directory's schema takes its administrator, so a word that the schema lacks is written as
// a cbacPropertyEntry, under a name that no property can have: `<work>` for an element, and
// `@accept`, below its element's entry, for an attribute.

const POLICY = ['id', 'type', 'user', 'mode', 'document', 'topic', 'when', 'part', 'description'];
/** The elements that the schema has a class for, with the attributes that the class allows. */
const CLASSES = new Map([
  ['type', ['name', 'extends', 'subscription']],
  ['property', ['name', 'kind', 'many', 'optional', 'values', 'min', 'max', 'select']],
  ['namespace', ['prefix', 'uri']],
  ['dtd', ['public', 'system', 'file']],
  ['topic', ['name', 'schema', 'root']],
  ['folder', ['path', 'schema', 'root']],
  ['document', ['id', 'path', 'schema', 'root']],
  ['allow', POLICY],
  ['deny', POLICY],
]);
const ATTRIBUTES = [...new Set([...CLASSES.values()].flat())];

const ldapName = (name: string): string => `cbac${name.charAt(0).toUpperCase()}${name.slice(1)}`;
const classOf = (element: string): string => `${ldapName(element)}Entry`;
const BY_CLASS = new Map([...CLASSES.keys()].map((element) => [classOf(element).toLowerCase(), element]));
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

const holdsValues = (name: string): boolean => name === 'folder' || name === 'document';

/** Whether a release that knows only the schema's own words can read this element, and all inside it. */
export function isPlain({ name, attributes, children }: Tree, parent = ''): boolean {
  const known = CLASSES.get(name);
  if (!known || [...attributes.keys()].some((attribute) => !known.includes(attribute))) return false;
  if (attributes.has('part')) return !attributes.get('mode')?.includes('write');
  if (name === 'dtd') return /\.(dtd|ent|mod)$/i.test(attributes.get('file') ?? '');
  if (name === 'property') return parent !== 'topic';
  return holdsValues(name) || children.every((child) => isPlain(child, name));
}

/** The element must have been checked. */
export function draftOf({ name, attributes, children, line }: Tree, at: number): Draft {
  const known = CLASSES.get(name);
  const fields: Record<string, Fields[string]> = known
    ? { objectClass: classOf(name) }
    : { objectClass: classOf('property'), cbacName: `<${name}>` };
  fields.cbacLine = line?.toString();
  if (holdsValues(name)) fields.cbacValue = writeValues(children.map((child) => [child.name, child.text]));
  const below = holdsValues(name) ? [] : children.map(draftOf);
  for (const [attribute, value] of attributes) {
    if (known?.includes(attribute)) {
      // LDAP has no empty text, and only a description may be empty.
      fields[ldapName(attribute)] = value || undefined;
    } else {
      const carrier = { objectClass: classOf('property'), cbacName: `@${attribute}`, cbacValues: value };
      below.push({ cn: entryName(below.length, attribute), fields: carrier, children: [] });
    }
  }
  const label = ['id', 'name', 'path', 'prefix'].map((one) => attributes.get(one)).find(Boolean) ?? name;
  return { cn: entryName(at, label), fields, children: below };
}

/** The name that a carrier stands for, if this is one of that form. */
function carried({ name, attributes }: Pick<Tree, 'name' | 'attributes'>, form: RegExp): string | undefined {
  return name === 'property' ? form.exec(attributes.get('name') ?? '')?.[1] : undefined;
}

export function elementOf(entry: Entry, below: readonly Tree[]): Tree {
  const classes = entry.all('objectClass').map((one) => BY_CLASS.get(one.toLowerCase()));
  const name = classes.find(Boolean) ?? entry.dn;
  const attributes = new Map<string, string>();
  for (const field of entry.names()) {
    const attribute = BY_LDAP_NAME.get(field);
    if (attribute) attributes.set(attribute, entry.one(field) ?? '');
  }
  const element = carried({ name, attributes }, /^<(.+)>$/);
  if (element) attributes.delete('name');
  const children = readValues(entry);
  for (const child of below) {
    const attribute = carried(child, /^@(.+)$/);
    if (attribute) attributes.set(attribute, child.attributes.get('values') ?? '');
    else children.push(child);
  }
  return {
    name: element ?? name,
    attributes,
    text: '',
    children,
    line: Number(entry.one('cbacLine')) || undefined,
  };
}
