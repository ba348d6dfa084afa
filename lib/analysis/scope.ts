import type { Topic } from '../policy/catalog';
import { namesOf, testsOf, type Name } from '../policy/conditions/syntax';
import type { Policy } from '../policy/policies';

/** Whether the policy's object takes in this file. */
export function liesOn(policy: Policy, path: string, topic: Topic): boolean {
  return policy.document ? policy.document.path === path : policy.topic === '*' || policy.topic === topic;
}

/** The names that the policy's condition reads. */
export function namesIn({ condition }: Policy): Name[] {
  return condition ? testsOf(condition.expression).flatMap(namesOf) : [];
}
