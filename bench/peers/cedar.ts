import { preparsePolicySet, statefulIsAuthorized } from '@cedar-policy/cedar-wasm/nodejs';
import type { Decider } from '../kit/guard';
import type { Question, Rule, Scenario } from '../kit/scenario';

function policyOf({ effect, type, topic, path, department = '', level }: Rule): string {
  const resource = path ? `== Document::"${path}"` : `in Topic::"${topic}"`;
  const when = `principal.department == "${department}"${level ? ` && principal.level >= ${level}` : ''}`;
  const scope = `principal in Type::"${type}", action == Action::"read", resource ${resource}`;
  return `${effect === 'allow' ? 'permit' : 'forbid'} (${scope}) when { ${when} };`;
}

/** The policies are parsed once, and a call carries only the two entities that it needs. */
export function cedar({ rules }: Scenario, questions: readonly Question[]): Decider {
  const parsed = preparsePolicySet('bench', { staticPolicies: rules.map(policyOf).join('\n') });
  if (parsed.type !== 'success') throw new Error(`Cedar refuses the policies: ${JSON.stringify(parsed)}`);
  return (n) => {
    const { person, document } = questions[n] as Question;
    const principal = { type: 'User', id: person.id };
    const resource = { type: 'Document', id: document.path };
    const answer = statefulIsAuthorized({
      ...{ principal, resource, action: { type: 'Action', id: 'read' }, context: {} },
      preparsedPolicySetId: 'bench',
      entities: [
        {
          uid: principal,
          attrs: { department: person.department, level: person.level },
          parents: [person.type, 'member'].map((id) => ({ type: 'Type', id })),
        },
        { uid: resource, attrs: {}, parents: [{ type: 'Topic', id: document.topic }] },
      ],
    });
    if (answer.type !== 'success') throw new Error(`Cedar fails: ${JSON.stringify(answer)}`);
    return answer.response.decision === 'allow';
  };
}
