import type { Visit } from '#lib/library/visit';
import { topicSearch } from '#lib/policy/catalog';
import type { Subject } from '#lib/policy/credentials';
import type { Decider, Guard } from '../kit/guard';
import type { Question } from '../kit/scenario';

/**
 * The paper's unified policy file: every allow in one list, scanned until one holds. It shares our
 * topic search and compiled conditions, and makes the most selective test first.
 */
export async function unifiedList(guard: Guard, questions: readonly Question[]): Promise<Decider> {
  const visits = await guard.visitsOf(questions);
  const paths = questions.map(({ document }) => document.path);
  return (n) => {
    const { warehouse, asker, date, ip } = visits[n] as Visit;
    const [subject, path] = [asker as Subject, paths[n] as string];
    const filing = topicSearch(warehouse.catalog, path);
    if (!filing) return false;
    const facts = { subject, document: filing.values, date, ip };
    for (const credential of subject.credentials) {
      for (const policy of warehouse.policies) {
        if (policy.document ? policy.document.path !== path : policy.topic !== filing.topic) continue;
        if (!policy.modes.includes('read') || !credential.type.lineage.has(policy.type.name)) continue;
        if (!policy.condition || policy.condition.evaluate(facts, credential)) return true;
      }
    }
    return false;
  };
}
