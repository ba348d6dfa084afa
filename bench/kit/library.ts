import { testIssuer } from 'xml-cbac/testing';
import type { XmlCbacOptions } from 'xml-cbac';
import { hashPassword } from '#lib/identity/passwords';
import { Guard } from './guard';
import { Random, times } from './random';
import { courseList, PASSWORD, type Repository } from './repository';
import { KINDS, university, type Document, type Person, type Question } from './scenario';
import { basic, type Call } from './server';

export type Shelf = 'muchRead' | 'views' | 'crawled' | 'large';

export interface Library {
  readonly options: XmlCbacOptions & { root: string };
  /** For each document of a shelf, calls by people who may read it. */
  readonly calls: (shelf: Shelf, login?: 'basic' | 'token') => Call[][];
}

const SHELVES: Record<Shelf, { files: number; bytes: number }> = {
  muchRead: { files: 200, bytes: 10_000 },
  views: { files: 200, bytes: 10_000 },
  // More than cacheBytes, and read in turn, so that none is ever in memory.
  crawled: { files: 24_000, bytes: 10_000 },
  large: { files: 50, bytes: 2_000_000 },
};
const READERS_EACH = 4;

/** Fills a repository with 10,000 policies, 100 people, and a shelf for each kind of work. */
export async function stockLibrary(repository: Repository, quick: boolean): Promise<Library> {
  const scenario = quick
    ? university({ policies: 500, topics: 5, documents: 20, people: 6 })
    : university({ policies: 10_000, topics: 100, documents: 2000, people: 100 });
  const { topics, people } = scenario;
  repository.writeScenario(scenario, { password: await hashPassword(PASSWORD) });
  const shelve = (shelf: Shelf): Document[] =>
    times(quick ? 10 : SHELVES[shelf].files, (n) => {
      const topic = topics[n % topics.length] as string;
      const path = `${topic}/${shelf}${n}.xml`;
      repository.write(`documents/${path}`, courseList(SHELVES[shelf].bytes, n));
      return { topic, path };
    });
  const shelves = new Map((Object.keys(SHELVES) as Shelf[]).map((shelf) => [shelf, shelve(shelf)]));
  const part = '//enrolment[not(@student = $subject.id)]/grade';
  repository.writePolicies(
    'grades',
    (shelves.get('views') ?? []).map(
      ({ path }, n) => `<deny id="grades${n}" type="member" mode="read" document="${path}" part="${part}"/>`,
    ),
  );

  const random = new Random(3);
  const readers = new Map<string, Person[]>();
  await using guard = await Guard.open({ root: repository.root });
  for (const topic of topics) {
    const questions = people.map((person): Question => ({
      person,
      document: { topic, path: `${topic}/x.xml` },
    }));
    const mayRead = await guard.decider(questions);
    readers.set(
      topic,
      people.filter((_, n) => mayRead(n)),
    );
  }
  const issuer = testIssuer({ types: KINDS });
  const tokens = new Map<string, string>();
  for (const { id, type, department, level } of people) {
    const credentials = [{ type, properties: { department, level } }];
    tokens.set(id, `Bearer ${await issuer.token({ sub: id, credentials })}`);
  }
  const calls: Library['calls'] = (shelf, login = 'basic') =>
    (shelves.get(shelf) ?? [])
      .map(({ topic, path }) =>
        random
          .shuffled(readers.get(topic) ?? [])
          .slice(0, READERS_EACH)
          .map(({ id }) => ({ path, authorization: login === 'basic' ? basic(id) : (tokens.get(id) ?? '') })),
      )
      .filter(({ length }) => length > 0);
  return { options: { root: repository.root, authorities: [issuer.authority] }, calls };
}
