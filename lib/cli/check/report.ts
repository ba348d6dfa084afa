import type { CheckReport, Reported } from '../../analysis/check';
import { counted, figure } from '../../common/words';
import { append } from '../../policy/ap-files';
import { harmless, paint, placeOf, printPainted } from '../output';

const MOST_EXAMPLES = 4;

/** Warnings of one kind and hint have one cause, unless they are about policies. Faults are kept apart unless they name one. */
function causeOf({ severity, kind, cause, policy, hint }: Reported, at: number): string {
  return `${kind} ${cause ?? (severity === 'fault' || policy !== undefined ? at : hint)}`;
}

/** The first in full, and then how many share its cause. */
function linesOf(findings: readonly Reported[]): string[] {
  const [first, ...others] = findings as [Reported, ...Reported[]];
  const { severity, kind, message, line, source, hint } = first;
  const label = paint(severity === 'fault' ? 'red' : 'yellow', severity);
  const examples = others.slice(0, MOST_EXAMPLES).map(placeOf).join(', ');
  const rest = others.length > MOST_EXAMPLES ? ` and ${figure(others.length - MOST_EXAMPLES)} more` : '';
  return [
    `${paint('bold', placeOf(first))}: ${label}: ${harmless(message)} ${paint('dim', `[${kind}]`)}`,
    ...(source === undefined ? [] : [harmless(`  ${line} | ${source}`)]),
    harmless(`  hint: ${hint}`),
    ...(others.length > 0
      ? [harmless(`  ${figure(findings.length)} in all, with ${examples}${rest}. --json gives each in full.`)]
      : []),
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
  const byCause = new Map<string, Reported[]>();
  report.findings.forEach((finding, at) => append(byCause, causeOf(finding, at), finding));
  printPainted([...[...byCause.values()].flatMap(linesOf), summaryOf(report)]);
}
