import type { Command } from 'commander';
import { isAbsolute, relative } from 'node:path';
import type { Fault } from '../common/errors';
import { isWithin } from '../common/files';
import type { Progress } from '../common/progress';

// Results go to standard output; errors, warnings and progress to standard error.

/** Controls, line separators and the marks that turn text around. */
const HARMFUL = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const COLOURS = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 };
const PROGRESS_MS = 100;

const escaped = (mark: string): string => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Users' text as one line that cannot steer a terminal. */
export function harmless(text: string): string {
  return text.replace(HARMFUL, escaped);
}

/** As `harmless`, for a message that has lines of its own. */
export function harmlessLines(text: string): string {
  return text.split('\n').map(harmless).join('\n');
}

/** Harmless text, coloured when standard output is a terminal and NO_COLOR is not set. */
export function paint(colour: keyof typeof COLOURS, text: string): string {
  const { NO_COLOR, TERM } = process.env;
  const plain = !process.stdout.isTTY || Boolean(NO_COLOR) || TERM === 'dumb';
  return plain ? harmless(text) : `\x1b[${COLOURS[colour]}m${harmless(text)}\x1b[0m`;
}

let progressShown = false;

function clearProgress(): void {
  if (progressShown) process.stderr.write('\r\x1b[K');
  progressShown = false;
}

/** Prints lines as they are: whatever came from a user has been through `harmless` or `paint`. */
export function printPainted(lines: readonly string[]): void {
  clearProgress();
  if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
}

/** Prints each argument as one harmless line. */
export function print(...lines: string[]): void {
  printPainted(lines.map(harmless));
}

/** Prints harmless text at the reader's pace. False once nobody is reading. */
export function pour(text: string): Promise<boolean> {
  if (process.stdout.isTTY) clearProgress();
  return new Promise((done) => process.stdout.write(text, (error) => done(!error)));
}

export function printJson(value: unknown): void {
  printPainted([harmlessLines(JSON.stringify(value, null, 2))]);
}

export function printTable(header: readonly string[], rows: readonly (readonly string[])[]): void {
  const cells = [header, ...rows].map((row) => row.map(harmless));
  const widths = header.map((_, at) => cells.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), 0));
  const lines = cells.map((row) =>
    row
      .map((cell, at) => cell.padEnd(widths[at] ?? 0))
      .join('  ')
      .trimEnd(),
  );
  printPainted(lines.map((line, at) => (at === 0 ? paint('bold', line) : line)));
}

export function note(message: string): void {
  clearProgress();
  process.stderr.write(`${harmlessLines(message)}\n`);
}

export function noteWarning(message: string): void {
  note(`warning: ${message}`);
}

/** A counter on a terminal, once the work has lasted long enough to need one. */
export function progress(label: string, total: number): Progress {
  let count = 0;
  let shownAt = performance.now();
  const visible = process.stderr.isTTY && process.env.TERM !== 'dumb';
  const step = (): void => {
    count++;
    if (!visible || performance.now() - shownAt < PROGRESS_MS) return;
    shownAt = performance.now();
    progressShown = true;
    process.stderr.write(`\r\x1b[K${label}: ${count} of ${total}`);
  };
  return { step, done: clearProgress };
}

/** `file:line`, from the current folder if the file lies below it. */
export function placeOf({ file, line }: Pick<Fault, 'file' | 'line'>): string {
  const short = isAbsolute(file) && isWithin(process.cwd(), file) ? relative(process.cwd(), file) : file;
  return line === undefined ? short : `${short}:${line}`;
}

/** Ends a command's --help with these calls, each given without "xml-cbac". */
export function withExamples(command: Command, ...calls: string[]): Command {
  const lines = calls.map((call) => `  $ xml-cbac ${call}`);
  return command.addHelpText('after', `\n${calls.length > 1 ? 'Examples' : 'Example'}:\n${lines.join('\n')}`);
}
