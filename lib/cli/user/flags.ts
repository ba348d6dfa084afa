import { Mistake, quote } from '../../common/errors';
import type { Entry } from '../../people/entry';
import { append } from '../../policy/ap-files';
import { ANYONE, type CredentialType, type CredentialTypes } from '../../policy/credential-types';
import { parseHeld, parseScalar } from '../../policy/properties';
import { lookUp } from '../../warehouse/formats/reader';
import { WrongCall } from '../exit';

export interface EntryFlags {
  readonly type?: string;
  readonly set?: readonly string[];
  readonly expires?: string;
}

/** For an option that may be given more than once. */
export const repeated = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];

/** A mistake in what `read` takes from the command line is a wrong call. */
export function fromCall<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof Mistake ? new WrongCall(`${error.message}. ${error.hint}`) : error;
  }
}

export function typeNamed(name: string, types: CredentialTypes): CredentialType {
  return fromCall(() => lookUp('credential type', name, types));
}

export function nameAndValue(flag: string, text: string): [name: string, value: string] {
  const [, name, value = ''] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (!name) throw new WrongCall(`${flag} takes name=value, not ${quote(text)}.`);
  return [name.trim(), value.trim().normalize('NFC')];
}

function propertiesOf(settings: readonly string[], type: CredentialType | undefined): Map<string, string[]> {
  const properties = new Map<string, string[]>();
  if (settings.length === 0) return properties;
  if (!type) throw new WrongCall('--set needs --type.');
  for (const setting of settings) append(properties, ...nameAndValue('--set', setting));
  for (const [name, texts] of properties) {
    parseHeld(lookUp(`${type.name} property`, name, type.properties), texts);
    properties.set(name, [...new Set(texts.filter(Boolean))]);
  }
  return properties;
}

/** What --type, --set and --expires say, checked. */
export function entryOf(flags: EntryFlags, types: CredentialTypes): Entry {
  const type = flags.type === undefined ? undefined : typeNamed(flags.type, types);
  return fromCall(() => ({
    // Everyone holds "anyone" already.
    type: type?.name === ANYONE.name ? undefined : type,
    properties: propertiesOf(flags.set ?? [], type),
    expires: flags.expires && String(parseScalar('--expires', 'date', flags.expires)),
  }));
}
