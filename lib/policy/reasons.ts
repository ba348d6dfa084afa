import type { PolicyResult, ShownValue } from '../types';
import { type ApFile, type Entry } from './ap-files';
import { compileTest, reader, type Truth } from './conditions/compile';
import { namesOf, testsOf } from './conditions/syntax';
import type { Credential } from './credentials';
import { scansOn, truthOf, type AccessRequest } from './decide';
import type { Policy } from './policies';
import type { Held } from './properties';

type TestResult = PolicyResult['tests'][number];

export function shown(held: Held): ShownValue {
  return typeof held === 'object' && held !== null ? [...held] : (held ?? null);
}

const named = (truth: Truth): boolean | 'unknown' => truth ?? 'unknown';

function testResults({ policy }: Entry, request: AccessRequest, credential: Credential): TestResult[] {
  const results = (policy.condition ? testsOf(policy.condition.expression) : []).map((test): TestResult => {
    const values: [string, ShownValue][] =
      test.op === 'is'
        ? [['subject', request.subject.credentials.map(({ type }) => type.name)]]
        : namesOf(test).map((name) => [name.text, shown(reader(name, true)(request, credential))]);
    const result = named(compileTest(test)(request, credential));
    return { test: test.text, result, values: Object.fromEntries(values) };
  });
  if (policy.user === undefined) return results;
  const id = request.subject.id ?? null;
  return [{ test: `user = '${policy.user}'`, result: id === policy.user, values: { user: id } }, ...results];
}

/** Why a general policy bears on the document, where it does not name the document's own topic. */
function objectShown(
  { topic, instances }: Policy,
  request: AccessRequest,
): { topic?: string; instances?: string } {
  if (instances !== undefined) return { instances };
  return typeof topic === 'object' && topic !== request.topic ? { topic: topic.name } : {};
}

/** Every policy that bears on this request, tried with the same code that `decide` runs. */
export function reasons(apFiles: readonly ApFile[], request: AccessRequest): PolicyResult[] {
  return request.subject.credentials.flatMap((credential) =>
    scansOn(apFiles, request, credential)
      .flatMap(({ denies, allows, parts }) => [...denies, ...allows, ...parts])
      .map((entry): PolicyResult => ({
        id: entry.policy.id,
        effect: entry.policy.effect,
        credential: credential.type.name,
        scope: entry.policy.document ? 'specific' : 'general',
        ...objectShown(entry.policy, request),
        mode: request.mode,
        part: entry.policy.part?.text,
        description: entry.policy.description,
        result: named(truthOf(entry, request, credential)),
        tests: testResults(entry, request, credential),
      })),
  );
}
