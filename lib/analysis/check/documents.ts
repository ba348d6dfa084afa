import { join } from 'node:path';
import { Mistake, quote } from '../../common/errors';
import { eachFew } from '../../common/few';
import { filesUnder } from '../../documents/walk';
import type { Failure, Selection, Setting, XmlFault } from '../../documents/jobs';
import { isDtdFile, isPageName, isSchemaFile, isXmlByName } from '../../documents/kinds';
import type { Core } from '../../library/core';
import { parseContent, topicSearch, type Work } from '../../policy/catalog';
import { isFragmentOf, worksOf } from '../../policy/works';
import type { Warehouse } from '../../warehouse/load';
import { isXml } from '../survey/files';
import { proposeWorks, workLines, type Inclusions } from '../survey/works';
import { fileOf, type Filed, type Finding, type Library } from './finding';
import type { Unbound } from './open-fragments';

const AT_ONCE = 4;

/** The files that have a topic, and a finding for each of the others. */
export async function fileDocuments(
  core: Core,
  { catalog }: Warehouse,
  warn: (message: string) => void,
): Promise<{ files: Filed[]; findings: Finding[] }> {
  const [files, findings]: [Filed[], Finding[]] = [[], []];
  for (const target of filesUnder(core.documents, warn)) {
    const filing = topicSearch(catalog, target.path);
    if (filing) {
      files.push({ target, filing, xml: await isXml(core, target) });
    } else {
      const message = `${quote(target.path)} has no topic, so it is denied to everyone`;
      const hint = 'Put it, or a folder above it, under a <topic> in catalog.xml.';
      findings.push({ kind: 'no-topic', file: fileOf(core, target), message, hint });
    }
  }
  return { files, findings };
}

/** By document, the files that it includes and that no `work` binds to it. */
export function findUnbound(
  { warehouse: { catalog }, files }: Library,
  inclusions: Inclusions,
): Map<string, Unbound> {
  const loose = new Map<string, string[]>();
  for (const [document, paths] of inclusions) {
    // What a fragment includes is guarded by the work above it.
    const works = [catalog.works.get(document) ?? [], worksOf(catalog, document)].flat();
    const left = paths.filter((path) => !works.some((work) => isFragmentOf(work, path)));
    if (left.length > 0) loose.set(document, left);
  }
  return new Map(
    proposeWorks(loose, files).map((work) => [
      work.document,
      { work, paths: loose.get(work.document) ?? [] },
    ]),
  );
}

function unknownProperties(file: string, { filing }: Filed, selection: Selection): Finding[] {
  return filing.selected.flatMap((property, at): Finding[] => {
    try {
      parseContent(property, selection[at] ?? []);
      return [];
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      const message = `${error.message}, so every test of document.${property.name} is unknown here`;
      return [{ kind: 'unknown-property', file, message, hint: error.hint, cause: property.name }];
    }
  });
}

/** Judges each file as a PUT of the same bytes would. */
class Validator {
  /** The DTDs and modules that some document asked for, and whether one then loaded. */
  readonly used = new Map<string, boolean>();
  readonly #schemas: ReadonlySet<string | undefined>;

  constructor(
    readonly library: Library,
    readonly unbound: ReadonlyMap<string, Unbound>,
  ) {
    const { folders, documents } = library.warehouse.catalog;
    this.#schemas = new Set([...folders.values(), ...documents.values()].map(({ schema }) => schema?.file));
  }

  /** A fault that lies in a fragment is put there. */
  #invalid({ target }: Filed, faults: readonly XmlFault[], given: string, cause?: string): Finding[] {
    const { core, warehouse } = this.library;
    const [work, lacking] = [warehouse.catalog.works.get(target.path), this.unbound.get(target.path)?.work];
    const hint = lacking
      ? `It includes other files. Add to catalog.xml: ${workLines(lacking).join(' ')}`
      : given;
    return faults.map((fault) => {
      const [, text, path = '', line] = /^(.*) \((.*), line (\d+)\)$/.exec(fault.message) ?? [];
      const place =
        work && isFragmentOf(work, path) && core.documents.locate(path)?.kind === 'file'
          ? {
              file: join(core.settings.documents, path),
              line: Number(line),
              message: `${text} (in the work ${quote(target.path)})`,
            }
          : { file: fileOf(core, target), ...fault };
      return { kind: 'invalid-document', ...place, hint, ...(cause && { cause }) };
    });
  }

  #ofFailure(filed: Filed, { kind, faults, hint, limit, missing }: Failure): Finding[] {
    const { core, warehouse } = this.library;
    const { imports } = warehouse.catalog;
    const { target, filing } = filed;
    const [file, { path }] = [fileOf(core, target), target];
    if (kind === 'schema') {
      // It is the schema that is at fault, or an OASIS catalog, which the message then names.
      const named = [...imports, ...(filing.schema ? [filing.schema.file] : [])];
      const culprit = named.find((one) => faults[0]?.message.includes(one)) ?? named.at(-1);
      const schema = join(core.settings.documents, culprit ?? '');
      return faults.map((fault) => ({ kind: 'invalid-document', file: schema, ...fault, hint }));
    }
    const [{ line, message } = { message: '' }] = faults;
    if (kind === 'changed' || limit === 'parseMs' || limit === 'parseBytes')
      return [{ kind: 'unchecked', file, message: `it was not checked: ${message}`, hint }];
    if (isDtd(filed) && !this.used.has(path) && !this.#schemas.has(path)) {
      const advice = 'That does no harm while no document names it. It may be a module of another DTD.';
      return [
        {
          kind: 'unused-dtd',
          file,
          line,
          message: `nothing uses this DTD, and it does not load alone: ${message}`,
          hint: advice,
        },
      ];
    }
    if (!isXmlByName(path) && !isDtdFile(path) && kind !== 'transient' && !this.unbound.has(path)) {
      const advice = 'It can be served whole, but no part or selected property can be had from it.';
      return [
        {
          kind: 'unchecked',
          file,
          line,
          message: `it begins like XML, but does not parse: ${message}`,
          hint: advice,
        },
      ];
    }
    if (filing.schema?.file === 'none' && /^Entity '.*' not defined/.test(message)) {
      const advice =
        'Under schema="none" its DTD is not read. Put the DTD in the documents folder, map to it with <dtd>, and remove that.';
      return this.#invalid(filed, faults, advice, 'no DTD');
    }
    return this.#invalid(filed, faults, hint, missing);
  }

  /** Nothing for a fragment that is judged only as a part of its works. */
  #settingOf({ target: { path }, filing }: Filed): Setting | undefined {
    const { core, warehouse } = this.library;
    const { catalog } = warehouse;
    const setting = core.contents.settingOf(path, catalog, filing);
    const works = worksOf(catalog, path);
    if (works.length === 0 || isSchemaFile(path) || /\.dtd$/i.test(path)) return setting;
    const own = filing.schema?.file ?? 'none';
    if (
      own === 'none' ||
      works.some(({ document }) => topicSearch(catalog, document)?.schema?.file === own)
    ) {
      // In a loop of works, each is a fragment, and one of them must say so.
      return setting.work && works.some(({ document }) => isFragmentOf(setting.work as Work, document))
        ? setting
        : undefined;
    }
    return { ...setting, work: setting.work ?? works[0] };
  }

  async validate(filed: Filed): Promise<Finding[]> {
    const { core } = this.library;
    const { target, filing } = filed;
    const [file, setting] = [fileOf(core, target), this.#settingOf(filed)];
    if (!setting) return [];
    if (target.stats.size > core.settings.limits.parseBytes) {
      const message = 'it was not checked: it is larger than parseBytes';
      return [{ kind: 'unchecked', file, message, hint: 'Split the document, or raise limits.parseBytes.' }];
    }
    const { value, failure, dependencies } = await core.pool.run('validate', {
      source: { file: target.file, version: target.version },
      setting,
      xpaths: filing.selected.map(({ select = '' }) => select),
      compile: isSchemaFile(target.path) && this.#schemas.has(target.path),
    });
    for (const { path } of dependencies) {
      if (path !== target.path && !(failure && isDtd(filed)))
        this.used.set(path, this.used.get(path) || !failure);
    }
    if (failure) return this.#ofFailure(filed, failure);
    const rules = filing.schema && filing.schema.file !== 'none' ? quote(filing.schema.file) : 'its DTD';
    return [
      ...this.#invalid(filed, value.faults, `Mend the document, or ${rules}.`),
      ...(isDtd(filed) ? [] : unknownProperties(file, filed, value.selection)),
    ];
  }
}

function isDtd({ target }: Filed): boolean {
  return /\.dtd$/i.test(target.path);
}

export async function checkDocuments(
  library: Library,
  unbound: ReadonlyMap<string, Unbound>,
): Promise<Finding[]> {
  const validator = new Validator(library, unbound);
  const dtds = library.files.filter(isDtd);
  const { publicDtds, systemDtds } = library.warehouse.catalog;
  const modules = new Set(
    [...publicDtds.values(), ...systemDtds.values()].filter((path) => !isXmlByName(path)),
  );
  const documents = library.files.filter(
    (file) => file.xml && !isDtd(file) && !isPageName(file.target.path) && !modules.has(file.target.path),
  );
  const { step, done } = library.progress('Validating documents', documents.length + dtds.length);
  const found = new Map<Filed, Finding[]>();
  // A module need not parse alone, and some are named .dtd. So DTDs come last, and one that loaded is sound.
  const isSound = (file: Filed): boolean => isDtd(file) && validator.used.get(file.target.path) === true;
  const validate = async (file: Filed): Promise<void> => {
    if (!isSound(file)) found.set(file, await validator.validate(file));
    step();
  };
  for (const files of [documents, dtds]) await eachFew(files, validate, AT_ONCE);
  done();
  const findings = library.files.flatMap((file) => (isSound(file) ? [] : (found.get(file) ?? [])));
  // A faulty schema would be named once for each of its documents.
  return [
    ...new Map(findings.map((one) => [JSON.stringify([one.file, one.line, one.message]), one])).values(),
  ];
}
