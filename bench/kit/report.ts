import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { drawPanels, type Panel } from './plot';

const DOCS = join(__dirname, '..', '..', '..', 'docs');

/** What an experiment found. A table's first row is its head. */
export interface Findings {
  readonly tables: Record<string, string[][]>;
  readonly plots?: Record<string, Panel[]>;
}

/** Three significant digits, and thousands marked. */
export function figure(value: number): string {
  return value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
}

export function ratio(value: number): string {
  return `${value < 10 ? value.toFixed(2) : figure(value)}x`;
}

export function markdown([head = [], ...rows]: readonly string[][]): string {
  return [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** Redraws the plots, and replaces the table under each `<!-- name -->` in the manual. */
export function publish({ tables, plots = {} }: Findings): void {
  const page = join(DOCS, 'performance.md');
  let text = readFileSync(page, 'utf8');
  for (const [name, rows] of Object.entries(tables)) {
    const place = new RegExp(`^<!-- ${name} -->\\n(\\|.*\\n)*`, 'm');
    if (!place.test(text)) throw new Error(`${page} has no place for the table "${name}".`);
    text = text.replace(place, () => `<!-- ${name} -->\n${markdown(rows)}\n`);
  }
  writeFileSync(page, text);
  mkdirSync(join(DOCS, 'images'), { recursive: true });
  for (const [name, panels] of Object.entries(plots)) {
    writeFileSync(join(DOCS, 'images', `${name}.svg`), drawPanels(panels));
  }
}
