import { Mistake, quote } from '../common/errors';
import { suggest } from '../common/nearest';
import { ANYONE, type CredentialType, type CredentialTypes } from './credential-types';
import { interned, parseHeld, valuesOf, type Values } from './properties';

/** A credential as some source states it, not yet checked against its type. */
export interface Claim {
  readonly type: string;
  readonly properties: ReadonlyMap<string, readonly string[]>;
  readonly line?: number;
  readonly propertyLines?: ReadonlyMap<string, number | undefined>;
}

export interface Credential extends Values {
  readonly type: CredentialType;
}

export interface Subject {
  /** Absent when anonymous. */
  readonly id?: string;
  /** Never empty. */
  readonly credentials: readonly Credential[];
}

const JUST_ANYONE: readonly Credential[] = [{ exact: [], folded: [], type: ANYONE }];
export const ANONYMOUS: Subject = { id: undefined, credentials: JUST_ANYONE };

function checkClaim(types: CredentialTypes, claim: Claim, mistakes: Mistake[]): Credential[] {
  const note = (message: string, hint: string, property = ''): void => {
    mistakes.push(new Mistake(message, hint, claim.propertyLines?.get(property) ?? claim.line));
  };
  const type = types.get(claim.type);
  if (!type) {
    note(`unknown credential type ${quote(claim.type)}`, suggest(claim.type, types.keys()));
    return [];
  }
  for (const name of claim.properties.keys()) {
    if (type.properties.has(name)) continue;
    note(`${type.name} has no property ${quote(name)}`, suggest(name, type.properties.keys()), name);
  }
  const held = [...type.properties.values()].map((property) => {
    try {
      return parseHeld(property, claim.properties.get(property.name) ?? []);
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      note(error.message, error.hint, property.name);
      return null;
    }
  });
  const { exact, folded } = valuesOf(held);
  return [{ exact, folded: folded.map(interned), type }];
}

/** The subject that holds these credentials, or everything that is wrong with them. */
export function subjectOf(types: CredentialTypes, id: string, claims: readonly Claim[]): Subject | Mistake[] {
  const mistakes: Mistake[] = [];
  const credentials = claims.flatMap((claim) => checkClaim(types, claim, mistakes));
  if (mistakes.length > 0) return mistakes;
  return { id, credentials: credentials.length > 0 ? credentials : JUST_ANYONE };
}

/** A subject that has no record. */
export function stranger(id: string): Subject {
  return { id, credentials: JUST_ANYONE };
}
