import { quote } from '../../common/errors';
import type { Tree } from '../../common/markup';
import {
  ANYONE,
  SUBSCRIPTIONS,
  type CredentialType,
  type CredentialTypes,
} from '../../policy/credential-types';
import { readProperty } from './properties';
import { checkName, lookUp, type Reader } from './reader';
import { ATTRIBUTES } from './vocabulary';

function declarations(reader: Reader, root: Tree): Map<string, Tree> {
  const byName = new Map<string, Tree>();
  // Each type has a file of its name, and some file systems ignore case.
  const taken = new Set([ANYONE.name]);
  for (const element of reader.children(root, ['type'])) {
    reader.shape(element, ATTRIBUTES['credential-types/type']);
    const name = reader.required(element, 'name') && reader.parsed(element, 'name', checkName);
    if (!name) continue;
    if (taken.has(name.toLowerCase())) {
      const hint = 'Give each type a name of its own, whatever the case; "anyone" is built in.';
      reader.fault(element, `the type ${quote(name)} is declared already`, hint);
    } else {
      byName.set(name, element);
    }
    taken.add(name.toLowerCase());
  }
  return byName;
}

function readType(
  reader: Reader,
  element: Tree,
  name: string,
  parent: CredentialType,
  index: number,
): CredentialType {
  const properties = new Map(parent.properties);
  for (const child of reader.children(element, ['property'])) {
    const property = readProperty(reader, child, properties, ATTRIBUTES['type/property']);
    if (property?.name === 'id')
      reader.fault(child, 'a property cannot be named "id"', 'subject.id is built in: choose another name.');
    else if (property) properties.set(property.name, property);
  }
  const subscription = reader.choice(element, 'subscription', SUBSCRIPTIONS) ?? 'closed';
  return { name, index, parent, properties, lineage: new Set([name, ...parent.lineage]), subscription };
}

export function readCredentialTypes(reader: Reader, root: Tree): CredentialTypes | undefined {
  if (!reader.root(root, 'credential-types')) return undefined;
  const declared = declarations(reader, root);
  const parents = new Map([...declared, [ANYONE.name, root]]);
  const types = new Map([[ANYONE.name, ANYONE]]);
  const begun = new Set<string>();

  function define(name: string, element: Tree): CredentialType {
    const known = types.get(name);
    if (known) return known;
    if (begun.has(name)) {
      reader.fault(
        element,
        `the type ${quote(name)} extends itself`,
        'Break the circle of "extends".',
        'extends',
      );
      return ANYONE;
    }
    begun.add(name);
    const parent = reader.parsed(element, 'extends', (text) => define(text, lookUp('type', text, parents)));
    const type = readType(reader, element, name, parent ?? ANYONE, types.size);
    types.set(name, type);
    return type;
  }

  for (const [name, element] of declared) define(name, element);
  return types;
}
