import type { Command } from 'commander';
import { check, type CheckReport } from '../../analysis/check';
import type { Core } from '../../library/core';
import { exitWithFaults } from '../exit';
import { globalsOf, requireDocuments, withCore } from '../open';
import { noteWarning, printJson, progress, withExamples } from '../output';
import { printReport } from './report';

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
    const checking = (core: Core): Promise<CheckReport> => {
      requireDocuments(core.settings);
      return check(core, { strict, progress, warn: noteWarning });
    };
    const report = await withCore(globals, checking, quiet);
    if (globals.json) printJson(report);
    else printReport(report);
    if (!report.ok) exitWithFaults();
  });
}
