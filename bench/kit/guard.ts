import { xmlCbac, type XmlCbac, type XmlCbacOptions } from 'xml-cbac';
import { couldAllow } from '#lib/library/rule';
import { coreOf, type Core } from '#lib/library/core';
import type { Visit } from '#lib/library/visit';
import type { Question } from './scenario';

/** Answers the question of this number. */
export type Decider = (question: number) => boolean;

/** A guard in this process, for measuring decisions without HTTP. */
export class Guard implements AsyncDisposable {
  readonly core: Core;

  private constructor(readonly cbac: XmlCbac) {
    this.core = coreOf(cbac, 'The benchmark');
  }

  static async open(options: XmlCbacOptions): Promise<Guard> {
    const guard = new Guard(xmlCbac(options));
    await guard.cbac.ready;
    return guard;
  }

  /** What a request holds once its user has logged in. */
  async visitOf(id: string): Promise<Visit> {
    const warehouse = await this.core.warehouse.current();
    const { subject } = await this.core.mining.get(id, warehouse.types);
    if (!subject) throw new Error(`${id} has no credentials.`);
    return { warehouse, asker: subject, date: this.core.clock.today(), peer: '', ip: undefined };
  }

  async visitsOf(questions: readonly Question[]): Promise<Visit[]> {
    const visits = new Map<string, Visit>();
    for (const { person } of questions) {
      if (!visits.has(person.id)) visits.set(person.id, await this.visitOf(person.id));
    }
    return questions.map(({ person }) => visits.get(person.id) as Visit);
  }

  /** Topic search and access control, by the code that decides requests. */
  async decider(questions: readonly Question[]): Promise<Decider> {
    const visits = await this.visitsOf(questions);
    const paths = questions.map(({ document }) => document.path);
    return (n) => couldAllow(visits[n] as Visit, 'read', paths[n] as string);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.cbac.close();
  }
}

/** Throws unless the two give the same answers to the first `count` questions, some yes and some no. */
export function checkAgreement(name: string, ours: Decider, theirs: Decider, count: number): void {
  const answers = new Set<boolean>();
  for (let n = 0; n < count; n++) {
    if (ours(n) !== theirs(n)) throw new Error(`${name} answers question ${n} differently.`);
    answers.add(ours(n));
  }
  if (answers.size < 2) throw new Error(`Every question put to ${name} has the same answer.`);
}
