import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { writeAttributes } from '#lib/common/markup';
import { times } from './random';
import { KINDS, type Person, type Rule, type Scenario } from './scenario';

export const PASSWORD = 'benchmark only';

const TYPES = `<credential-types version="1">
  <type name="member"><property name="department"/><property name="level" kind="integer"/></type>
  ${KINDS.map((name) => `<type name="${name}" extends="member"/>`).join('\n  ')}
</credential-types>`;

/** A course list of about so many bytes, with a grade in each record for a view to remove. */
export function courseList(bytes: number, seed = 0): string {
  const record = (n: number): string =>
    `<enrolment student="user${n % 100}"><course>Course ${seed}-${n}</course><grade>${n % 10}</grade></enrolment>\n`;
  const count = Math.ceil(bytes / record(Math.round(bytes / 200)).length);
  return `<courses>\n${times(count, record).join('')}</courses>\n`;
}

export function policyOf({ effect, type, topic, path, department, level }: Rule, id: string): string {
  const tests = [department && `subject.department = '${department}'`, level && `subject.level >= ${level}`];
  const when = tests.filter(Boolean).join(' and ') || undefined;
  const object = path ? { document: path } : { topic };
  return `<${effect}${writeAttributes({ id, type, mode: 'read', ...object, when })}/>`;
}

/** A repository in a temporary folder, which `using` removes. */
export class Repository implements Disposable {
  readonly root = realpathSync(mkdtempSync(join(tmpdir(), 'xml-cbac-bench-')));
  readonly #folders = new Set<string>();

  constructor() {
    this.write('warehouse/credential-types.xml', TYPES);
    mkdirSync(join(this.root, 'documents'));
  }

  write(name: string, content: string): void {
    const folder = dirname(join(this.root, name));
    if (!this.#folders.has(folder)) mkdirSync(folder, { recursive: true });
    this.#folders.add(folder);
    writeFileSync(join(this.root, name), content);
  }

  /** A topic for each folder, with whatever `entries` gives it. `declarations` come first. */
  writeCatalog(topics: readonly string[], entries?: (topic: string) => string, declarations = ''): void {
    const written = topics.map(
      (name) => `<topic name="${name}"><folder path="${name}"/>${entries?.(name) ?? ''}</topic>`,
    );
    this.write(
      'warehouse/catalog.xml',
      `<catalog version="1">${declarations}\n${written.join('\n')}\n</catalog>`,
    );
  }

  writePolicies(name: string, policies: readonly string[]): void {
    this.write(
      `warehouse/policies/${name}.xml`,
      `<policies version="1">\n${policies.join('\n')}\n</policies>`,
    );
  }

  writePeople(people: readonly Person[], password?: string): void {
    for (const { id, type, department, level } of people) {
      const credential = `<${type}><department>${department}</department><level>${level}</level></${type}>`;
      const attributes = writeAttributes({ version: 1, id, password });
      this.write(`credentials/${id}.xml`, `<credentials${attributes}>${credential}</credentials>`);
    }
  }

  writeScenario(
    scenario: Scenario,
    { password, bytes = 100 }: { password?: string; bytes?: number } = {},
  ): void {
    this.writeCatalog(scenario.topics);
    this.writePolicies(
      'main',
      scenario.rules.map((rule, n) => policyOf(rule, `p${n}`)),
    );
    this.writePeople(scenario.people, password);
    scenario.documents.forEach(({ path }, n) => this.write(`documents/${path}`, courseList(bytes, n)));
  }

  [Symbol.dispose](): void {
    rmSync(this.root, { recursive: true, force: true });
  }
}
