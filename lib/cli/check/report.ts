import type { CheckReport, Reported } from '../../analysis/check';
import { counted } from '../../common/words';
import { harmless, paint, placeOf, printPainted } from '../output';

/** So that one unfiled folder does not bury everything else. */
const MOST_UNFILED = 20;

function linesOf(finding: Reported): string[] {
  const { severity, kind, message, line, source, hint } = finding;
  const label = paint(severity === 'fault' ? 'red' : 'yellow', severity);
  return [
    `${paint('bold', placeOf(finding))}: ${label}: ${harmless(message)} ${paint('dim', `[${kind}]`)}`,
    ...(source === undefined ? [] : [harmless(`  ${line} | ${source}`)]),
    harmless(`  hint: ${hint}`),
    '',
  ];
}

function summaryOf({ ok, checked, findings }: CheckReport): string {
  const faults = findings.filter(({ severity }) => severity === 'fault').length;
  const tally = `${counted(faults, 'fault')}, ${counted(findings.length - faults, 'warning')}`;
  const result = paint(ok ? 'green' : 'red', tally);
  if (!checked) return `${result}. The warehouse does not load, so nothing else was checked.`;
  const { documents, policies, people, tests } = checked;
  const counts = [
    counted(documents, 'file'),
    counted(policies, 'policy', 'policies'),
    counted(people, 'person', 'people'),
  ];
  return `Checked ${counts.join(', ')} and ${counted(tests, 'test')}: ${result}.`;
}

export function printReport(report: CheckReport): void {
  let unfiled = 0;
  const shown = report.findings.filter(({ kind }) => kind !== 'no-topic' || ++unfiled <= MOST_UNFILED);
  const hidden = report.findings.length - shown.length;
  printPainted([
    ...shown.flatMap(linesOf),
    ...(hidden > 0
      ? [`Not shown: ${counted(hidden, 'more file')} with no topic. --json lists them.`, '']
      : []),
    summaryOf(report),
  ]);
}
