import type { Stats } from 'node:fs';
import { mkdir, readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { replaceFile, withLock } from '../common/atomic';
import { CbacError, messageOf, Mistake, type Report } from '../common/errors';
import { statIfPresent, versionOf } from '../common/files';
import { eachPaced } from '../common/pace';
import { unused, type ApFile, type Usage } from '../policy/ap-files';
import type { CredentialType } from '../policy/credential-types';
import { reorder, type Strategy } from '../policy/reorder';
import { buildApFile } from './ap-builder';
import { readApFile, writeApFile } from './formats/ap-file';
import { writeCredentialsDtd } from './formats/credentials-dtd';
import type { ParseTree } from './formats/tree';
import type { Model, Warehouse } from './load';
import type { SharedCounts } from './store';

interface Options {
  readonly folder: string;
  readonly strategy: Strategy;
  readonly shared: SharedCounts | undefined;
  readonly parse: ParseTree;
  readonly report: Report;
}

/** Takes in a total that other processes have added to. */
function catchUp(usage: Usage, total: number): void {
  usage.heat += Math.max(0, total + usage.unsaved - usage.frequency);
  usage.frequency = total + usage.unsaved;
}

/** Builds the AP files, and keeps their counts and order across reloads, restarts and processes. */
export class ApKeeper {
  /** By type, then usage key. */
  readonly #usages = new Map<string, Map<string, Usage>>();
  /** The version of each file whose counts are in memory already. */
  readonly #versions = new Map<string, string>();
  readonly #failing = new Set<string>();
  #saving: Promise<unknown> = Promise.resolve();

  constructor(readonly options: Options) {}

  #fileOf(type: string): string {
    return join(this.options.folder, 'ap', `${type}.xml`);
  }

  /** Runs `work`, and reports the first of a run of failures. Counts stay in memory meanwhile. */
  async #tolerate(what: string, work: () => Promise<void>): Promise<void> {
    try {
      await work();
      this.#failing.delete(what);
    } catch (cause) {
      const message = `Cannot ${what}, so counts stay in memory: ${messageOf(cause)}`;
      if (!this.#failing.has(what)) this.options.report(new CbacError('ERR_CBAC_STATE', message, { cause }));
      this.#failing.add(what);
    }
  }

  /** The counts on disk, if they are news. A torn file has none. */
  async #readFile(type: string): Promise<Map<string, Usage>> {
    const file = this.#fileOf(type);
    const stats = await statIfPresent(file);
    if (!stats || versionOf(stats) === this.#versions.get(type)) return new Map();
    try {
      const usages = await readApFile(await this.options.parse(await readFile(file)));
      this.#versions.set(type, versionOf(stats));
      return usages;
    } catch (error) {
      if (error instanceof Mistake) return new Map();
      throw error;
    }
  }

  async #build(model: Model, type: CredentialType): Promise<ApFile> {
    const before = this.#usages.get(type.name) ?? (await this.#readFile(type.name).catch(() => undefined));
    const usages = new Map<string, Usage>();
    const apFile = await buildApFile(model, type, (key) => {
      const usage = before?.get(key) ?? unused();
      usages.set(key, usage);
      return usage;
    });
    this.#usages.set(type.name, usages);
    return apFile;
  }

  /** One AP file for each type, with the policies that it inherits, in the order last arrived at. */
  async build(model: Model): Promise<Warehouse> {
    const apFiles: ApFile[] = [];
    for (const type of model.types.values()) apFiles.push(await this.#build(model, type));
    return { ...model, apFiles };
  }

  /** Whether any policy has been used since the last save. */
  hasNews(): boolean {
    for (const usages of this.#usages.values()) {
      for (const usage of usages.values()) if (usage.unsaved > 0) return true;
    }
    return false;
  }

  async #share(shared: SharedCounts): Promise<void> {
    for (const [type, usages] of [...this.#usages]) {
      for (const [key, usage] of usages) {
        const uses = usage.unsaved;
        if (uses > 0) await shared.add(type, key, uses);
        usage.unsaved -= uses;
      }
      const totals = await shared.read(type);
      await eachPaced(usages, ([key, usage]) => catchUp(usage, totals.get(key) ?? 0));
    }
  }

  async #saveFile(apFile: ApFile, sort: () => Promise<void>): Promise<void> {
    const { shared, strategy } = this.options;
    const { name } = apFile.type;
    await withLock(this.#fileOf(name), async () => {
      await eachPaced(shared ? [] : await this.#readFile(name), ([key, stored]) => {
        const usage = this.#usages.get(name)?.get(key);
        if (!usage) return;
        catchUp(usage, stored.frequency);
        usage.usedAt = Math.max(usage.usedAt, stored.usedAt);
      });
      await sort();
      const saved: [Usage, number][] = [];
      const text = writeApFile(
        apFile,
        strategy,
        (usage) => usage.unsaved > 0 && saved.push([usage, usage.unsaved]),
      );
      const stats: Stats = await replaceFile(this.#fileOf(name), text);
      this.#versions.set(name, versionOf(stats));
      if (!shared) for (const [usage, uses] of saved) usage.unsaved -= uses;
    });
  }

  async #saveRest({ types }: Warehouse): Promise<void> {
    const folder = join(this.options.folder, 'ap');
    for (const name of await readdir(folder)) {
      if (name.endsWith('.xml') && !types.has(name.slice(0, -4).normalize('NFC')))
        await rm(join(folder, name), { force: true });
    }
    const dtd = join(this.options.folder, 'credentials.dtd');
    await withLock(dtd, () => replaceFile(dtd, writeCredentialsDtd(types)));
  }

  async #save(warehouse: Warehouse, sorting: boolean): Promise<void> {
    const { shared, folder, strategy } = this.options;
    const unsorted = new Set(sorting ? warehouse.apFiles : []);
    const sort = async (apFile: ApFile): Promise<void> => {
      const { sections } = apFile;
      if (!unsorted.delete(apFile)) return;
      await eachPaced(
        sections.entries(),
        ([at, section]) => (sections[at] = section && reorder(section, strategy)),
      );
    };
    if (shared) await this.#tolerate('save counts in the directory', () => this.#share(shared));
    await this.#tolerate(`write to ${folder}`, async () => {
      await mkdir(join(folder, 'ap'), { recursive: true });
      for (const apFile of warehouse.apFiles) await this.#saveFile(apFile, () => sort(apFile));
      await this.#saveRest(warehouse);
    });
    for (const apFile of warehouse.apFiles) await sort(apFile);
  }

  /** Adds this process's counts to those stored, sorts if asked to, and writes the files. It never rejects. */
  save(current: () => Warehouse, sorting: boolean): Promise<void> {
    const turn = this.#saving.then(() => this.#save(current(), sorting));
    this.#saving = turn;
    return turn;
  }

  /** Resolves once no save is under way. */
  async idle(): Promise<void> {
    await this.#saving;
  }
}
