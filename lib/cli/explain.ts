import type { Command } from 'commander';
import { quote } from '../common/errors';
import { explain } from '../library/explain';
import { topicSearch } from '../policy/catalog';
import { covers } from '../policy/coverage';
import type { Policy } from '../policy/policies';
import type { Explanation, PolicyResult, Question, ShownValue } from '../types';
import type { Warehouse } from '../warehouse/load';
import { exitWithFaults } from './exit';
import { credentialsFlag, dateFlag, ipFlag, modeFlag, userFlag } from './flags';
import { globalsOf, withDocuments } from './open';
import { harmless, note, paint, placeOf, printJson, printPainted, withExamples } from './output';
import { warnOfStranger } from './strangers';

const COLOURS = { granted: 'green', partial: 'yellow', denied: 'red' } as const;
const MOST_OTHERS = 10;

function valueText(value: ShownValue): string {
  if (Array.isArray(value)) return value.length === 0 ? 'empty' : `(${value.map(valueText).join(', ')})`;
  if (value === null) return 'absent or unknown';
  return typeof value === 'string' ? quote(value) : String(value);
}

function credentialText({ type, properties }: Explanation['credentials'][number]): string {
  const held = Object.entries(properties).filter(([, value]) => value !== null);
  const values = held.map(([name, value]) => `${name} = ${valueText(value)}`);
  return values.length > 0 ? `${type}: ${values.join(', ')}` : type;
}

function verdictOf({ effect, result }: PolicyResult): string {
  if (effect === 'allow') return result === true ? 'holds' : 'does not hold';
  if (result === 'unknown') return 'fires, since its condition is unknown';
  return result ? 'fires' : 'does not fire';
}

function policyLines(tried: PolicyResult, policy: Policy | undefined): string[] {
  const { effect, id, mode, credential, part, description, tests } = tried;
  const where = [mode, `as ${credential}`, ...(policy ? [placeOf(policy.origin)] : [])].join(', ');
  const details = [
    ...(description ? [description] : []),
    ...(tried.topic === undefined ? [] : [`on       the topic ${tried.topic}`]),
    ...(tried.instances === undefined ? [] : [`on       the instances of ${tried.instances}`]),
    ...(part === undefined ? [] : [`part     ${part}`]),
    // Without it, the "not" and "or" around the tests would be out of sight.
    ...(policy?.condition && tests.at(-1)?.test !== policy.condition.text
      ? [`when     ${policy.condition.text.replace(/\s+/g, ' ')}`]
      : []),
    ...tests.map(({ test, result, values }) => {
      const read = Object.entries(values).map(([name, value]) => `${name} is ${valueText(value)}`);
      return `${String(result).padEnd(8)} ${test}${read.length > 0 ? `  [${read.join('; ')}]` : ''}`;
    }),
  ];
  return [
    `${paint('bold', `${effect} ${id}`)} ${verdictOf(tried)} ${paint('dim', `(${where})`)}`,
    ...details.map((line) => harmless(`  ${line}`)),
  ];
}

/** The allows on this file that are for credentials which the subject lacks. */
function othersLines({ catalog, policies }: Warehouse, answer: Explanation): string[] {
  const filing = answer.topic === null ? undefined : topicSearch(catalog, answer.path);
  if (!filing || answer.outcome !== 'denied' || answer.credentials.length === 0) return [];
  const tried = new Set(answer.considered.map(({ id }) => id));
  const others = policies
    .filter((policy) => policy.effect === 'allow' && policy.modes.includes(answer.mode))
    .filter((policy) => covers(policy, answer.path, filing) && !tried.has(policy.id))
    .map(({ id, type }) => `${id} (${type.name})`);
  if (others.length === 0) return [];
  const more = others.length > MOST_OTHERS ? `, and ${others.length - MOST_OTHERS} more` : '';
  return ['', harmless(`Allows for other types: ${others.slice(0, MOST_OTHERS).join(', ')}${more}`)];
}

function printExplanation(warehouse: Warehouse, answer: Explanation): void {
  const { outcome, reason, user, mode, path, topic, credentials, considered } = answer;
  const byId = new Map(warehouse.policies.map((policy) => [policy.id, policy]));
  const facts = [
    `request     ${mode} ${path}`,
    `user        ${user ?? '(anonymous)'}`,
    ...credentials.map((credential) => `credential  ${credentialText(credential)}`),
    `topic       ${[...(warehouse.catalog.topics.get(topic ?? '')?.lineage ?? ['(none)'])].join(', which extends ')}`,
  ];
  printPainted([
    `${paint(COLOURS[outcome], outcome)}: ${harmless(reason)}`,
    '',
    ...facts.map(harmless),
    ...considered.flatMap((tried) => ['', ...policyLines(tried, byId.get(tried.id))]),
    ...othersLines(warehouse, answer),
  ]);
}

export function addExplain(program: Command): void {
  const command = program
    .command('explain')
    .description('say what a request would get, and why; exits with 1 if it is denied')
    .argument('<path>', 'a path under the documents folder')
    .addOption(userFlag('who asks (default: anonymous)'))
    .addOption(credentialsFlag())
    .addOption(modeFlag('what they ask for (default: read)'))
    .addOption(ipFlag())
    .addOption(dateFlag());
  withExamples(command, 'explain courses/physics.xml --user student1 --date 2027-01-31');

  command.action((path: string, flags: Omit<Question, 'path'>) => {
    const globals = globalsOf(command);
    return withDocuments(globals, async (core, warehouse) => {
      const answer = await explain(core, { ...flags, path });
      if (flags.user !== undefined && !flags.credentials) await warnOfStranger(core, warehouse, flags.user);
      if (answer.mode === 'read' && core.documents.locate(path)?.kind === 'missing')
        note(`warning: there is no ${quote(path)} in ${core.settings.documents}.`);
      if (globals.json) printJson(answer);
      else printExplanation(warehouse, answer);
      if (answer.outcome === 'denied') exitWithFaults();
    });
  });
}
