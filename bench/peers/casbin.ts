import { newEnforcer, newModelFromString } from 'casbin';
import type { Decider } from '../kit/guard';
import { KINDS, type Question, type Scenario } from '../kit/scenario';

// Conditions are columns, which is faster than eval(), and the most selective test comes first.
const MODEL = `
[request_definition]
r = type, department, level, topic, path

[policy_definition]
p = type, object, department, level, eft

[role_definition]
g = _, _

[policy_effect]
e = some(where (p.eft == allow)) && !some(where (p.eft == deny))

[matchers]
m = (r.topic == p.object || r.path == p.object) && r.department == p.department && r.level >= p.level && g(r.type, p.type)
`;

export async function casbin({ rules }: Scenario, questions: readonly Question[]): Promise<Decider> {
  const enforcer = await newEnforcer(newModelFromString(MODEL));
  await enforcer.addGroupingPolicies(KINDS.map((kind) => [kind, 'member']));
  await enforcer.addPolicies(
    rules.map(({ type, topic, path = topic, department = '', level = 0, effect }) => [
      ...[type, path, department, String(level), effect],
    ]),
  );
  return (n) => {
    const { person, document } = questions[n] as Question;
    return enforcer.enforceSync(person.type, person.department, person.level, document.topic, document.path);
  };
}
