import { quote } from '../../common/errors';
import { GUEST_PREFIX } from '../../people/ids';
import type { CredentialType } from '../../policy/credential-types';
import type { Policy } from '../../policy/policies';
import { namesIn } from '../scope';
import { about, type Finding, type Library } from './finding';
import { applies, fails, findExample } from './search';
import type { Viewpoint } from './variables';

/** The names whose values a subscriber of this type can choose so as to gain from the allow. */
function chosenNames({ core, warehouse }: Library, allow: Policy, type: CredentialType): string[] {
  const inCondition = namesIn(allow).flatMap(({ of, text }) => (of === 'subject' ? text : []));
  const inPart = (allow.part?.branches.flat() ?? []).flatMap((piece) =>
    typeof piece === 'object' && piece.variable !== 'id' ? `$subject.${piece.variable.name}` : [],
  );
  if (inCondition.length + inPart.length === 0) return [];
  const terms = { types: warehouse.types, today: core.clock.today() };
  const id = allow.user ?? `${GUEST_PREFIX}1`;
  const saying = (label: string): Viewpoint => ({ actor: { label, type, id, alone: true }, version: {} });
  const holds = applies(allow, saying('one thing'));
  if (!findExample(terms, [holds])) return [];
  const decisive = findExample(terms, [holds, fails(allow, saying('another'))]) !== undefined;
  return [...new Set([...(decisive ? inCondition : []), ...inPart])];
}

/** Allows that rest on what an `open` subscriber says of themselves. */
export function checkSelfAsserted(library: Library, policies: readonly Policy[]): Finding[] {
  const openTypes = [...library.warehouse.types.values()].filter(
    ({ subscription }) => subscription === 'open',
  );
  return policies.flatMap((policy) => {
    if (policy.effect !== 'allow' || policy.user?.startsWith(GUEST_PREFIX) === false) return [];
    for (const type of openTypes) {
      const names = type.lineage.has(policy.type.name) ? chosenNames(library, policy, type) : [];
      if (names.length === 0) continue;
      return about(
        policy,
        'self-asserted',
        `${quote(policy.id)} rests on ${names.join(' and ')}, which anyone who subscribes as ${type.name} fills in for themselves`,
        `Give ${type.name} subscription="approve", or write the policy for a type that is not open.`,
      );
    }
    return [];
  });
}
