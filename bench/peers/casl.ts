import { createMongoAbility, type MongoAbility } from '@casl/ability';
import type { Decider } from '../kit/guard';
import { concerns, KINDS, type Document, type Person, type Question, type Scenario } from '../kit/scenario';

type Ability = MongoAbility<['read', string | Document]>;

/** CASL indexes rules by subject type, so each topic is one. The user's own conditions are settled while building. */
function builder({ rules }: Scenario): (person: Person) => Ability {
  // In CASL the last rule wins.
  const ordered = rules.toSorted((a, b) => a.effect.localeCompare(b.effect));
  const byType = new Map(
    KINDS.map((kind) => [kind, ordered.filter(({ type }) => type === kind || type === 'member')]),
  );
  return (person) =>
    createMongoAbility<Ability>(
      (byType.get(person.type) ?? [])
        .filter((rule) => concerns(rule, person))
        .map(({ effect, topic, path }) => ({
          action: 'read',
          subject: topic,
          conditions: path ? { path } : undefined,
          inverted: effect === 'deny',
        })),
      { detectSubjectType: (document) => document.topic },
    );
}

export function caslPerRequest(scenario: Scenario, questions: readonly Question[]): Decider {
  const build = builder(scenario);
  return (n) => {
    const { person, document } = questions[n] as Question;
    return build(person).can('read', document);
  };
}

export function caslPrebuilt(scenario: Scenario, questions: readonly Question[]): Decider {
  const build = builder(scenario);
  const byPerson = new Map(scenario.people.map((person) => [person, build(person)]));
  const abilities = questions.map(({ person }) => byPerson.get(person));
  return (n) => (abilities[n] as Ability).can('read', (questions[n] as Question).document);
}
