import { join } from 'node:path';
import limit from 'p-limit';
import { hasCode, Mistake, quote } from '../../common/errors';
import type { StoredFile } from '../../documents/folder';
import type { Failure, Selection } from '../../documents/jobs';
import { isSchemaFile, isXmlByName } from '../../documents/kinds';
import type { Core } from '../../library/core';
import { isCatalogSchema } from '../../library/upload-checks';
import { parseContent, topicSearch } from '../../policy/catalog';
import type { Warehouse } from '../../warehouse/load';
import { filesUnder } from '../../documents/walk';
import type { Filed, Finding, Library } from './finding';

const AT_ONCE = 4;

/** A file that cannot be read is taken for XML, so that parsing it reports the cause. */
function isXml(core: Core, target: StoredFile): Promise<boolean> {
  return core.contents.isXml(target).catch((error: unknown) => {
    if (hasCode(error, 'EACCES', 'EPERM')) return true;
    throw error;
  });
}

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
      findings.push({
        kind: 'no-topic',
        file: join(core.settings.documents, target.diskPath),
        message,
        hint,
      });
    }
  }
  return { files, findings };
}

function unknownProperties(file: string, { filing }: Filed, selection: Selection): Finding[] {
  return filing.selected.flatMap((property, at): Finding[] => {
    try {
      parseContent(property, selection[at] ?? []);
      return [];
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      const message = `${error.message}, so every test of document.${property.name} is unknown here`;
      return [{ kind: 'unknown-property', file, message, hint: error.hint }];
    }
  });
}

function ofFailure(core: Core, file: string, { target, filing }: Filed, failure: Failure): Finding[] {
  const { kind, faults, hint, limit } = failure;
  if (kind === 'schema') {
    const schema = join(core.settings.documents, filing.schema?.file ?? '');
    return faults.map((fault) => ({ kind: 'invalid-document', file: schema, ...fault, hint }));
  }
  const [{ line, message } = { message: '' }] = faults;
  if (kind === 'changed' || limit === 'parseMs')
    return [{ kind: 'unchecked', file, message: `it was not checked: ${message}`, hint }];
  // An HTML page, say, is served as it is, for as long as no policy has to look inside it.
  if (isXmlByName(target.path) === undefined && !isSchemaFile(target.path) && kind !== 'transient') {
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
  return faults.map((fault) => ({ kind: 'invalid-document', file, ...fault, hint }));
}

/** What a PUT of the same bytes would be told. `sound` gathers the files that it loaded without a fault. */
async function validate({ core, warehouse }: Library, filed: Filed, sound: Set<string>): Promise<Finding[]> {
  const { target, filing } = filed;
  const { catalog } = warehouse;
  const file = join(core.settings.documents, target.diskPath);
  if (target.stats.size > core.settings.limits.parseBytes) {
    const message = 'it was not checked: it is larger than parseBytes';
    return [{ kind: 'unchecked', file, message, hint: 'Split the document, or raise limits.parseBytes.' }];
  }
  const { value, failure, dependencies } = await core.pool.run('validate', {
    source: { file: target.file, version: target.version },
    setting: core.contents.settingOf(target.path, catalog, filing),
    xpaths: filing.selected.map(({ select = '' }) => select),
    compile: isCatalogSchema(catalog, target.path),
  });
  if (failure) return ofFailure(core, file, filed, failure);
  for (const { path } of dependencies) sound.add(path);
  const rules = filing.schema && filing.schema.file !== 'none' ? quote(filing.schema.file) : 'its DTD';
  const hint = `Mend the document, or ${rules}.`;
  return [
    ...value.faults.map((fault): Finding => ({ kind: 'invalid-document', file, ...fault, hint })),
    ...unknownProperties(file, filed, value.selection),
  ];
}

export async function checkDocuments(library: Library): Promise<Finding[]> {
  const isDtd = ({ target }: Filed): boolean => /\.dtd$/i.test(target.path);
  const files = library.files.filter((file) => file.xml || isDtd(file));
  const [fewAtOnce, counter] = [limit(AT_ONCE), library.progress('Validating documents', files.length)];
  const sound = new Set<string>();
  const found = await Promise.all(
    files.map((file) => fewAtOnce(() => validate(library, file, sound).finally(counter.step))),
  );
  counter.done();
  // A module need not parse alone, and some are named .dtd.
  const findings = files.flatMap((file, at) =>
    isDtd(file) && sound.has(file.target.path) ? [] : (found[at] ?? []),
  );
  // A faulty schema would be named once for each of its documents.
  return [
    ...new Map(findings.map((one) => [JSON.stringify([one.file, one.line, one.message]), one])).values(),
  ];
}
