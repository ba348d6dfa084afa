import { Random, times } from './random';

export interface Person {
  readonly id: string;
  readonly type: string;
  readonly department: string;
  readonly level: number;
}

export interface Document {
  readonly path: string;
  readonly topic: string;
}

/** A read policy in a form that every engine can state. */
export interface Rule {
  readonly effect: 'allow' | 'deny';
  readonly type: string;
  readonly topic: string;
  /** Given on a specific policy. */
  readonly path?: string;
  readonly department?: string;
  /** The lowest level that it holds for. */
  readonly level?: number;
}

export interface Question {
  readonly person: Person;
  readonly document: Document;
}

export interface Scenario {
  readonly topics: readonly string[];
  readonly people: readonly Person[];
  readonly documents: readonly Document[];
  readonly rules: readonly Rule[];
}

/** Each extends `member`. */
export const KINDS = ['student', 'professor', 'secretary'];
const DEPARTMENTS = times(20, (n) => `department${n}`);
const LEVELS = 8;

interface Sizes {
  readonly policies: number;
  readonly topics: number;
  readonly documents: number;
  readonly people: number;
  /** The paper's model: allows only, and none inherited. */
  readonly plain?: boolean;
  /** Starts every name, so that two scenarios can share a warehouse. */
  readonly prefix?: string;
}

/** Half the policies are specific, a tenth are inherited from `member`, and one in twenty is a deny. */
export function university({ plain = false, prefix = '', ...sizes }: Sizes): Scenario {
  const random = new Random(1);
  const topics = times(sizes.topics, (n) => `${prefix}topic${n}`);
  const documents = times(sizes.documents, (n) => {
    const topic = topics[n % topics.length] as string;
    return { topic, path: `${topic}/document${n}.xml` };
  });
  const people = times(sizes.people, (n) => ({
    id: `${prefix}user${n}`,
    type: random.pick(KINDS),
    department: random.pick(DEPARTMENTS),
    level: 1 + random.below(LEVELS),
  }));
  const rules = times(sizes.policies, (n): Rule => {
    const { topic, path } = random.pick(documents);
    return {
      effect: !plain && random.below(20) === 0 ? 'deny' : 'allow',
      type: !plain && random.below(10) === 0 ? 'member' : (KINDS[n % KINDS.length] as string),
      topic,
      path: random.below(2) === 0 ? path : undefined,
      department: random.pick(DEPARTMENTS),
      level: random.below(2) === 0 ? 1 + random.below(LEVELS) : undefined,
    };
  });
  return { topics, people, documents, rules };
}

export function questionsOf({ people, documents }: Scenario, count: number): Question[] {
  const random = new Random(2);
  return times(count, () => ({ person: random.pick(people), document: random.pick(documents) }));
}

/** Whether a rule's subject is this person. */
export function concerns(rule: Rule, { type, department, level }: Person): boolean {
  const ofType = rule.type === type || rule.type === 'member';
  return ofType && (rule.department ?? department) === department && level >= (rule.level ?? 0);
}
