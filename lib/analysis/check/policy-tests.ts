import { Mistake, quote, type Fault } from '../../common/errors';
import type { Tree } from '../../common/markup';
import { judge, supposedVisit } from '../../library/explain';
import { parseAddress } from '../../policy/addresses';
import { MODES } from '../../policy/policies';
import { parseScalar } from '../../policy/properties';
import type { Mode, Outcome } from '../../types';
import { Reader } from '../../warehouse/formats/reader';
import { treeOf } from '../../warehouse/load';
import { hasRecord, isAskerId, needsNoRecord } from '../askers';
import { asFindings, type Finding, type Library } from './finding';

interface Expectation {
  readonly origin: Pick<Fault, 'file' | 'line'>;
  readonly asker: { readonly user?: string; readonly ip?: string; readonly date?: string };
  readonly mode: Mode;
  readonly path: string;
  readonly outcome: Outcome;
}

const OUTCOMES = ['granted', 'partial', 'denied'] as const;

function parseIp(text: string): string {
  if (parseAddress(text)) return text;
  throw new Mistake(`${quote(text)} is not an IP address`, 'Write one address, such as 10.0.0.7.');
}

function parseUser(text: string): string {
  if (isAskerId(text)) return text;
  throw new Mistake(`${quote(text)} cannot be a user id`, 'Remove the control characters.');
}

function readExpectation(reader: Reader, element: Tree): Expectation[] {
  const before = reader.faults.length;
  reader.leaf(element, ['user', 'mode', 'path', 'outcome', 'date', 'ip', 'description']);
  const path = reader.required(element, 'path');
  reader.required(element, 'outcome');
  const outcome = reader.choice(element, 'outcome', OUTCOMES);
  const mode = reader.choice(element, 'mode', MODES) ?? 'read';
  const asker = {
    user: reader.parsed(element, 'user', parseUser),
    ip: reader.parsed(element, 'ip', parseIp),
    date: reader.parsed(element, 'date', (text) => String(parseScalar('date', 'date', text))),
  };
  if (!path || !outcome || reader.faults.length > before) return [];
  return [{ origin: { file: reader.file, line: element.line }, asker, mode, path, outcome }];
}

async function readExpectations({ core }: Library, faults: Fault[]): Promise<Expectation[]> {
  const source = await core.store.readTests();
  faults.push(...source.faults, ...source.warnings);
  const all: Expectation[][] = [];
  for (const file of source.files) {
    const [reader, root] = [new Reader(file.origin, faults), await treeOf(file, core.tools.parse, faults)];
    if (root && reader.root(root, 'tests'))
      all.push(reader.children(root, ['expect']).flatMap((element) => readExpectation(reader, element)));
  }
  return all.flat();
}

/** A mistyped id or path is denied too, and would pass a test that shows nothing. */
async function doubtsOn(
  { core, warehouse }: Library,
  { origin, asker, mode, path }: Expectation,
): Promise<Finding[]> {
  const doubts: Finding[] = [];
  const { user } = asker;
  if (user !== undefined && !needsNoRecord(core, user) && !(await hasRecord(core, warehouse, user))) {
    const message = `the test is for ${quote(user)}, who has no record and so holds only the type "anyone"`;
    doubts.push({ kind: 'unknown-user', ...origin, message, hint: 'Check the spelling, or add the user.' });
  }
  if (mode === 'read' && core.documents.locate(path)?.kind === 'missing') {
    const message = `the test reads ${quote(path)}, which does not exist`;
    doubts.push({
      kind: 'missing-document',
      ...origin,
      message,
      hint: 'Write its path under the documents folder.',
    });
  }
  return doubts;
}

async function failureOf({ core }: Library, expectation: Expectation): Promise<Finding[]> {
  const { origin, asker, mode, path, outcome: expected } = expectation;
  const { ruling, reason } = await judge(core, await supposedVisit(core, asker), mode, path);
  const actual = ruling.outcome;
  if (actual === expected) return [];
  const who = asker.user === undefined ? 'anonymous' : quote(asker.user);
  const message = `expected ${expected}, got ${actual}: ${mode} of ${quote(path)} by ${who}`;
  const hint = `${reason} "xml-cbac explain" shows each policy.`;
  return [{ kind: 'failed-test', ...origin, message, hint, expected, actual }];
}

/** Runs `warehouse/tests`, and says how many tests there were. */
export async function runPolicyTests(library: Library): Promise<{ tests: number; findings: Finding[] }> {
  const faults: Fault[] = [];
  const expectations = await readExpectations(library, faults);
  const findings = asFindings('faulty-test', faults);
  const counter = library.progress('Running policy tests', expectations.length);
  for (const expectation of expectations) {
    findings.push(...(await failureOf(library, expectation)), ...(await doubtsOn(library, expectation)));
    counter.step();
  }
  counter.done();
  return { tests: expectations.length, findings };
}
