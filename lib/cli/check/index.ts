import type { Command } from 'commander';
import { CbacError } from '../../common/errors';
import type { Core } from '../../library/core';
import { exitWithFaults } from '../exit';
import { globalsOf, requireDocuments, withCore } from '../open';
import { noteWarning, printJson, progress, withExamples } from '../output';
import { checkDocuments, fileDocuments } from '../../analysis/check/documents';
import { asFindings, SEVERITIES, type Finding, type Library } from '../../analysis/check/finding';
import { checkIdlePolicies } from '../../analysis/check/idle-policies';
import { checkLogouts } from '../../analysis/check/logout';
import { checkParts } from '../../analysis/check/parts';
import { checkNamedUsers, checkPeople } from '../../analysis/check/people';
import { runPolicyTests } from '../../analysis/check/policy-tests';
import { printReport, type CheckReport, type Counts, type Reported } from './report';
import { checkSelfAsserted } from '../../analysis/check/self-asserted';
import { sourceLines } from '../../analysis/check/source-lines';
import { checkWriters } from '../../analysis/check/writers';

async function checkPolicies(library: Library): Promise<Finding[]> {
  const idle = checkIdlePolicies(library);
  // What is wrong with a policy that does nothing can wait until it does something.
  const reported = new Set(idle.map(({ policy }) => policy));
  const active = library.warehouse.policies.filter(({ id }) => !reported.has(id));
  return [
    ...idle,
    ...(await checkNamedUsers(library)),
    ...(await checkLogouts(library, active)),
    ...(await checkParts(library, active)),
    ...checkSelfAsserted(library, active),
    ...checkWriters(library, active),
  ];
}

async function checkAll(core: Core): Promise<{ checked: Counts | null; findings: Finding[] }> {
  try {
    await core.warehouse.ready;
  } catch (error) {
    if (!(error instanceof CbacError) || error.faults.length === 0) throw error;
    return { checked: null, findings: asFindings('warehouse', error.faults) };
  }
  const warehouse = await core.warehouse.current();
  const { files, findings: unfiled } = await fileDocuments(core, warehouse, noteWarning);
  const library = { core, warehouse, files, progress };
  const { people, findings: ofPeople } = await checkPeople(library);
  const ofDocuments = await checkDocuments(library);
  const ofPolicies = await checkPolicies(library);
  const { tests, findings: ofTests } = await runPolicyTests(library);
  return {
    checked: { documents: files.length + unfiled.length, policies: warehouse.policies.length, people, tests },
    findings: [
      asFindings('warehouse', core.warehouse.warnings),
      ofPeople,
      ofDocuments,
      unfiled,
      ofPolicies,
      ofTests,
    ].flat(),
  };
}

/** Faults come last, where a terminal leaves them in sight. */
function inOrder(a: Finding, b: Finding): number {
  const byFile = Number(a.file > b.file) - Number(a.file < b.file);
  return SEVERITIES[b.kind].localeCompare(SEVERITIES[a.kind]) || byFile || (a.line ?? 0) - (b.line ?? 0);
}

async function check(core: Core, strict: boolean): Promise<CheckReport> {
  requireDocuments(core.settings);
  const { checked, findings } = await checkAll(core);
  const sources = await sourceLines(core.store, findings.sort(inOrder));
  const reported = findings.map((one, at): Reported => ({
    severity: SEVERITIES[one.kind],
    ...one,
    source: sources[at],
  }));
  return {
    ok: reported.every(({ severity }) => severity === 'warning' && !strict),
    checked,
    findings: reported,
  };
}

export function addCheck(program: Command): void {
  const command = program
    .command('check')
    .description('find faults, invalid documents and doubtful policies, and run the policy tests')
    .option('--strict', 'exit with 1 on warnings too');
  withExamples(command, 'check --root ./xml-repo --strict');

  command.action(async ({ strict = false }: { strict?: boolean }) => {
    const globals = globalsOf(command);
    // Every problem that the core could report on the way is among the findings.
    const quiet = (): void => undefined;
    const report = await withCore(globals, (core) => check(core, strict), quiet);
    if (globals.json) printJson(report);
    else printReport(report);
    if (!report.ok) exitWithFaults();
  });
}
