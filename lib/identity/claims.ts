import { Mistake, quote } from '../common/errors';
import { isObject } from '../common/option-checks';
import type { Claim } from '../policy/credentials';
import { scalarText } from '../policy/properties';

const SHAPE = 'Credentials are a list of { type, properties }.';

function textOf(name: string, value: unknown): string {
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean')
    return scalarText(value);
  if (Object.prototype.toString.call(value) === '[object Date]' && !Number.isNaN(Number(value))) {
    return (value as Date).toISOString().slice(0, 10);
  }
  throw new Mistake(`the property ${quote(name)} is not a text, number, boolean or date`, SHAPE);
}

/** Reads `[{ type, properties }]` as a host, token or directory gives it. Throws a `Mistake`. */
export function claimsOf(credentials: unknown): Claim[] {
  if (!Array.isArray(credentials)) throw new Mistake('the credentials are not a list', SHAPE);
  return credentials.map((credential: unknown) => {
    const { type, properties = {}, ...others } = isObject(credential) ? credential : {};
    if (typeof type !== 'string' || !isObject(properties) || Object.keys(others).length > 0) {
      throw new Mistake('a credential is not { type, properties }', SHAPE);
    }
    const texts = Object.entries(properties).map(([name, value]): [string, string[]] => {
      const values = [value].flat().filter((one) => one !== undefined && one !== null);
      return [name, values.map((one) => textOf(name, one))];
    });
    return { type, properties: new Map(texts) };
  });
}
