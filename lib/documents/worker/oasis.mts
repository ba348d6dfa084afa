import { ParseOption, type XmlElement } from 'libxml2-wasm';
import { quote } from '../../common/errors.js';
import { normalPublicId } from '../../common/prolog.js';
import type { Identifier, Setting } from '../jobs.js';
import { Failed, parseFailure } from './failures.mjs';
import { kept, type Keepable } from './kept.mjs';
import { rawParse } from './raw.mjs';
import { dependOn, locate, utf8Of } from './sources.mjs';
import { pathOfUrl, resolveUrl, urlOfPath } from './urls.mjs';

const NAMESPACE = 'urn:oasis:names:tc:entity:xmlns:xml:catalog';
const OPTIONS = ParseOption.XML_PARSE_NOENT | ParseOption.XML_PARSE_NO_XXE;

type Match = 'whole' | 'start' | 'end';
type Form = readonly [by: keyof Identifier, match: Match, key: string, target: string];

/** In the order in which a catalog's entries are tried. Schemas and DTDs are looked up alike. */
const FORMS: Readonly<Record<string, Form>> = {
  system: ['systemId', 'whole', 'systemId', 'uri'],
  uri: ['systemId', 'whole', 'name', 'uri'],
  rewriteSystem: ['systemId', 'start', 'systemIdStartString', 'rewritePrefix'],
  rewriteURI: ['systemId', 'start', 'uriStartString', 'rewritePrefix'],
  systemSuffix: ['systemId', 'end', 'systemIdSuffix', 'uri'],
  uriSuffix: ['systemId', 'end', 'uriSuffix', 'uri'],
  delegateSystem: ['systemId', 'start', 'systemIdStartString', 'catalog'],
  delegateURI: ['systemId', 'start', 'uriStartString', 'catalog'],
  public: ['publicId', 'whole', 'publicId', 'uri'],
  delegatePublic: ['publicId', 'start', 'publicIdStartString', 'catalog'],
  nextCatalog: ['systemId', 'start', '', 'catalog'],
};
const ORDER = Object.values(FORMS);

interface Entry {
  readonly form: Form;
  readonly key: string;
  readonly url: string;
  /** A public entry under prefer="system". */
  readonly weak: boolean;
}

/** Each catalog's entries by its path, or what is wrong with it. */
type Catalogs = ReadonlyMap<string, readonly Entry[] | Failed>;

function entriesIn(element: XmlElement, outerBase: string, outerPrefer: string): Entry[] {
  const attributes = new Map(element.attrs.map(({ name, value }) => [name, value]));
  const base = resolveUrl(attributes.get('base') ?? '', outerBase);
  const prefer = attributes.get('prefer') ?? outerPrefer;
  const form = Object.hasOwn(FORMS, element.name) ? FORMS[element.name] : undefined;
  if (!form) {
    const inside = element.find(`*[namespace-uri() = '${NAMESPACE}' or not(namespace-uri())]`);
    return (inside as XmlElement[]).flatMap((child) => entriesIn(child, base, prefer));
  }
  const [by, , keyName, targetName] = form;
  const [key, target] = [keyName && attributes.get(keyName), attributes.get(targetName)];
  if (key === undefined || target === undefined) return [];
  const isPublic = by === 'publicId';
  const url = resolveUrl(target, base);
  return [{ form, key: isPublic ? normalPublicId(key) : key, url, weak: isPublic && prefer === 'system' }];
}

function faulty(path: string, why: string): Failed {
  const faults = [{ message: `the OASIS catalog ${quote(path)} ${why}` }];
  return new Failed({ kind: 'schema', faults, hint: 'Mend it, or remove its <import> from catalog.xml.' });
}

function readCatalog(path: string, setting: Setting): readonly Entry[] | Failed {
  const file = dependOn(path, locate(setting, path), { ofSchema: true });
  if (!file) return setting.imports.includes(path) ? faulty(path, 'is not found') : [];
  try {
    const { document, errors } = rawParse(utf8Of(file, setting, true), urlOfPath(path), OPTIONS, 0);
    if (!document) throw parseFailure(errors, path);
    const isCatalog = document.root.name === 'catalog';
    const entries = entriesIn(document.root, urlOfPath(path), 'public');
    document.dispose();
    if (!isCatalog) return faulty(path, 'has no <catalog> as its root');
    const rank = ({ form }: Entry): number => ORDER.indexOf(form);
    return entries.sort((a, b) => rank(a) - rank(b) || b.key.length - a.key.length);
  } catch (error) {
    if (!(error instanceof Failed) || error.failure.kind === 'changed') throw error;
    const [{ line = 1, message = '' } = {}] = error.failure.faults;
    return faulty(path, `does not parse: line ${line}: ${message}`);
  }
}

const leadsOn = ({ form }: Entry): boolean => form[3] === 'catalog';

function loadCatalogs(setting: Setting): Catalogs {
  const catalogs = new Map<string, readonly Entry[] | Failed>();
  const paths = new Set(setting.imports);
  for (const path of paths) {
    const entries = readCatalog(path, setting);
    catalogs.set(path, entries);
    if (entries instanceof Failed) continue;
    for (const { url } of entries.filter(leadsOn)) paths.add(pathOfUrl(url) ?? path);
  }
  return catalogs;
}

/** The imported catalogs, and all that they lead to inside the documents folder. */
export function catalogsOf(setting: Setting): Catalogs {
  return kept<Catalogs & Keepable>('catalogs', setting, false, () => loadCatalogs(setting));
}

function matches({ form: [by, match], key }: Entry, identifier: Identifier): boolean {
  const id = identifier[by];
  if (id === undefined) return false;
  return match === 'whole' ? id === key : match === 'start' ? id.startsWith(key) : id.endsWith(key);
}

/** Where the catalogs send an identifier, best first. What lies outside the documents folder is left out. */
export function lookUp(
  catalogs: Catalogs,
  imports: readonly string[],
  identifier: Identifier,
): { path: string; weak: boolean }[] {
  const seen = new Set<string>();
  const search = (catalog: string): { path: string; weak: boolean }[] => {
    const entries = seen.has(catalog) ? [] : (catalogs.get(catalog) ?? []);
    seen.add(catalog);
    if (entries instanceof Failed) throw entries;
    return entries
      .filter((entry) => matches(entry, identifier))
      .flatMap((entry) => {
        const { form, key, url, weak } = entry;
        const rest = form[3] === 'rewritePrefix' ? identifier.systemId.slice(key.length) : '';
        const path = pathOfUrl(resolveUrl(url + rest, url));
        if (path === undefined) return [];
        return leadsOn(entry) ? search(path) : [{ path, weak }];
      });
  };
  return imports.flatMap(search);
}
