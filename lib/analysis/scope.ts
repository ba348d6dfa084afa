import { namesOf, testsOf, type Name } from '../policy/conditions/syntax';
import type { Policy } from '../policy/policies';

/** The names that the policy's condition reads. */
export function namesIn({ condition }: Policy): Name[] {
  return condition ? testsOf(condition.expression).flatMap(namesOf) : [];
}
