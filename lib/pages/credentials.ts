import type { Claim, Credential } from '../policy/credentials';
import { scalarText } from '../policy/properties';
import { shown } from '../policy/reasons';
import { labelOf } from './forms/properties';

export interface CredentialView {
  readonly type: string;
  readonly values: readonly { readonly label: string; readonly text: string }[];
}

/** Shows the `values` of a `CredentialView`. */
export const VALUES = `{{#values.length}}<dl>{{#values}}<dt>{{label}}</dt><dd>{{text}}</dd>{{/values}}</dl>{{/values.length}}`;

export function claimView({ type, properties }: Claim): CredentialView {
  const values = [...properties].map(([name, texts]) => ({ label: labelOf(name), text: texts.join(', ') }));
  return { type: labelOf(type), values: values.filter(({ text }) => text !== '') };
}

export function credentialView({ type, exact }: Credential): CredentialView {
  const properties = new Map<string, string[]>();
  for (const [name, { slot }] of type.properties) {
    properties.set(name, [shown(exact[slot]) ?? []].flat().map(scalarText));
  }
  return claimView({ type: type.name, properties });
}
