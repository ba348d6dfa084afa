import { join } from 'node:path';
import { quote } from '../../common/errors';
import { isDtdFile, isXmlByName } from '../../documents/kinds';
import { tryStylesheet } from '../../library/page/stylesheet';
import type { Filing } from '../../policy/catalog';
import { covers } from '../../policy/coverage';
import { CATALOG_FILE } from '../../warehouse/folder-store';
import type { Finding, Library } from './finding';

/** Stylesheets of the catalog that cannot run. One that is not there is among the warehouse's own findings. */
export async function checkStylesheets({ core, warehouse: { catalog } }: Library): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const path of catalog.stylesheets) {
    if (core.documents.locate(path)?.kind !== 'file') continue;
    const file = join(core.settings.documents, path);
    const hint =
      'Until it is mended, the pages that it makes get 500. stylesheet="none" gives the built-in page.';
    for (const fault of await tryStylesheet(core, catalog, path))
      findings.push({ kind: 'stylesheet', file, ...fault, hint });
  }
  return findings;
}

/** Where `accept` lets nothing more be stored. */
export function checkAccepts({ core, warehouse: { catalog, policies } }: Library): Finding[] {
  const { warehouse } = core.settings;
  const file = typeof warehouse === 'string' ? join(warehouse, CATALOG_FILE) : CATALOG_FILE;
  const writing = policies.filter(({ effect, modes }) => effect === 'allow' && modes.includes('write'));
  // Entries that inherit one attribute share its list.
  const byAttribute = new Map<readonly string[], { topic: string; writable: boolean }>();
  const isWritable = (filing: Filing): boolean =>
    writing.some((policy) => (policy.document ? policy.topic === filing.topic : covers(policy, '', filing)));
  for (const filing of [...catalog.folders.values(), ...catalog.documents.values()]) {
    const { accept = [], topic } = filing;
    if (accept.length > 0 && !byAttribute.get(accept)?.writable)
      byAttribute.set(accept, { topic: topic.name, writable: isWritable(filing) });
  }
  return [...byAttribute].flatMap(([accept, { topic, writable }]): Finding[] => {
    const where = `accept=${quote(accept.join(' '))} in the topic ${quote(topic)}`;
    const warn = (what: string, hint: string): Finding[] => [
      { kind: 'idle-accept', file, message: `${where} ${what}`, hint, cause: where },
    ];
    if (!writable)
      return warn(
        'does nothing, since no policy lets anyone write there',
        'Allow mode="write" there, or remove it.',
      );
    const xml = accept.find((ending) => isXmlByName(ending) || isDtdFile(ending));
    return xml === undefined
      ? []
      : warn(`does nothing for ${xml}: such files are always parsed and validated`, `Remove ${xml} from it.`);
  });
}
