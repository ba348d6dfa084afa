import { isUnder, parentOf, topicSearch, type Catalog } from './catalog';

const SCHEMA_NAME = /\.(dtd|ent|mod|xsd|rng)$/i;
const STYLESHEET_NAME = /\.xslt?$/i;

/**
 * Whether a stylesheet may import this file with no read policy. Documents beside it are left out:
 * otherwise their writers could add to its rules, or would all need specific policies.
 */
export function mayImport(catalog: Catalog, stylesheet: string, path: string): boolean {
  if (!isUnder(parentOf(stylesheet), path)) return false;
  return STYLESHEET_NAME.test(path) || catalog.stylesheets.has(path) || !topicSearch(catalog, path);
}

/** Whether a file sets the rules for other documents, so that only a specific policy lets anyone write it. */
export function setsRules(catalog: Catalog, path: string): boolean {
  if (SCHEMA_NAME.test(path) || catalog.ruleFiles.has(path)) return true;
  return (
    STYLESHEET_NAME.test(path) &&
    [...catalog.stylesheets].some((stylesheet) => mayImport(catalog, stylesheet, path))
  );
}
