import { quote } from '../../common/errors';
import type { Tree } from '../../common/markup';
import { KINDS, parseScalar, type Property } from '../../policy/properties';
import { checkName, type Reader } from './reader';

/** Reads a `<property>` that is to follow those `declared` so far. */
export function readProperty(
  reader: Reader,
  element: Tree,
  declared: ReadonlyMap<string, Property>,
  attributes: readonly string[],
): Property | undefined {
  reader.leaf(element, attributes);
  const name = reader.required(element, 'name') && reader.parsed(element, 'name', checkName);
  const kind = reader.choice(element, 'kind', KINDS) ?? 'string';
  const [many, optional] = ['many', 'optional'].map(
    (flag) => reader.parsed(element, flag, (text) => parseScalar(flag, 'boolean', text)) === true,
  ) as [boolean, boolean];
  const values = reader.parsed(element, 'values', (text) =>
    text.split('|').map((value) => parseScalar('a choice', kind, value)),
  );
  const [min, max] = ['min', 'max'].map((bound) =>
    reader.parsed(element, bound, (text) => parseScalar(bound, kind, text)),
  );

  if ((min ?? max) !== undefined && (kind === 'string' || kind === 'boolean')) {
    reader.fault(element, `a ${kind} has no min or max`, 'Declare kind="integer", "decimal" or "date".');
  } else if (min !== undefined && max !== undefined && min > max) {
    reader.fault(element, `min ${min} is above max ${max}`, 'Swap them.');
  }
  if (!name) return undefined;
  if (declared.has(name)) {
    return reader.fault(
      element,
      `the property ${quote(name)} is declared already`,
      'Declare it once, in the highest type that needs it.',
    );
  }
  return { name, slot: declared.size, kind, many, optional, values, min, max };
}
