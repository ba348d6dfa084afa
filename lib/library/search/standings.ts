import { namesOf, testsOf } from '../../policy/conditions/syntax';
import type { Credential } from '../../policy/credentials';
import type { Policy } from '../../policy/policies';
import type { Visit } from '../visit';

/**
 * Gives a key that is equal for visits that these policies, for reading, cannot tell apart. It holds only
 * what some policy asks about, so that a whole class of readers shares the work of placing every document.
 */
export function readingStandings(policies: readonly Policy[]): (visit: Visit) => string {
  const [facts, properties, users] = [new Set<string>(), new Set<string>(), new Set<string>()];
  for (const { modes, user, condition, part } of policies) {
    if (!modes.includes('read')) continue;
    if (user !== undefined) users.add(user);
    for (const name of condition ? testsOf(condition.expression).flatMap(namesOf) : []) {
      if (name.of === 'subject') properties.add(name.property.name);
      else facts.add(name.of);
    }
    for (const piece of part?.branches.flat() ?? []) {
      if (typeof piece === 'string') continue;
      if (piece.variable === 'id') facts.add('id');
      else properties.add(piece.variable.name);
    }
  }
  const askedOf = ({ type, exact }: Credential): unknown[] => [
    type.name,
    ...[...properties].map((name) => exact[type.properties.get(name)?.slot ?? -1]),
  ];
  return ({ asker, date, ip }) =>
    JSON.stringify([
      (facts.has('id') || users.has(asker.id ?? '')) && asker.id,
      'lockedOut' in asker ? null : asker.credentials.map(askedOf),
      facts.has('date') && date,
      facts.has('ip') && ip?.text,
    ]);
}
