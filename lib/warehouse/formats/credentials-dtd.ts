import { XML_DECLARATION } from '../../common/markup';
import type { CredentialType, CredentialTypes } from '../../policy/credential-types';
import { STATUSES } from '../store';

/**
 * The credential types as a DTD, for editors that write credentials files. A DTD cannot ask for
 * children in any order and count them too, so the loader is the stricter of the two.
 */
export function writeCredentialsDtd(types: CredentialTypes): string {
  // A DTD declares a name once, though it may be a type here and a property there.
  const children = new Map<string, Set<string>>();
  const holdsText = new Set<string>();
  const declare = (name: string, inside: Iterable<string>): void => {
    children.set(name, new Set([...(children.get(name) ?? []), ...inside]));
  };
  declare('credentials', types.keys());
  for (const { name, properties } of types.values()) {
    declare(name, properties.keys());
    for (const property of properties.keys()) {
      declare(property, []);
      holdsText.add(property);
    }
  }
  const elements = [...children].map(([name, inside]) => {
    const choices = holdsText.has(name) || inside.size === 0 ? ['#PCDATA', ...inside] : [...inside];
    return `${note(types.get(name))}<!ELEMENT ${name} (${choices.join(' | ')})${inside.size > 0 ? '*' : ''}>\n`;
  });
  return `${XML_DECLARATION}${elements.join('')}<!ATTLIST credentials
  version CDATA #IMPLIED
  id CDATA #REQUIRED
  password CDATA #IMPLIED
  status (${STATUSES.join(' | ')}) #IMPLIED
  expires CDATA #IMPLIED>
`;
}

function note(type: CredentialType | undefined): string {
  const needed = [...(type?.properties.values() ?? [])].filter(({ optional, many }) => !optional && !many);
  const names = needed.map(({ name }) => name.replace(/-+/g, '-'));
  return names.length > 0 ? `<!-- required: ${names.join(', ')} -->\n` : '';
}
