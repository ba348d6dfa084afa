import { quote } from '../../common/errors';
import { eachFew } from '../../common/few';
import { writeAttributes } from '../../common/markup';
import { shellWord } from '../../common/shell';
import { isSchemaFile } from '../../documents/kinds';
import { topicSearch, type Work } from '../../policy/catalog';
import { worksOf } from '../../policy/works';
import { Finder } from '../survey/finder';
import { readHead } from '../survey/heads';
import { pathValue } from '../survey/paths';
import { fileOf, type Finding, type Library } from './finding';

const WHERE = 'to its topic, folder or document in catalog.xml';

/** Which of the schemas to speak of, and what to do about it. */
async function adviceOn(
  finder: Finder,
  path: string,
  hrefs: readonly string[],
): Promise<[schema: string, hint: string]> {
  const add = (schema: string): string => `add${writeAttributes({ schema: pathValue(schema) })} ${WHERE}`;
  const usable = await finder.usableSchema(path, hrefs);
  if (usable !== undefined)
    return [usable, `To enforce it, ${add(usable)}. schema="none" there ends this warning.`];
  const [href = ''] = hrefs;
  const found = await finder.guess(path, href);
  if (!/\.rnc$/i.test(href)) {
    return [
      found ?? href,
      `Put a copy of it in the documents folder as an .xsd, .rng or .dtd file, and add schema="…" ${WHERE}. schema="none" there ends this warning.`,
    ];
  }
  const compact = found ?? href.split('/').at(-1) ?? '';
  const converted = compact.replace(/\.rnc$/i, '.rng');
  const run = `trang ${shellWord(compact)} ${shellWord(converted)}`;
  return [
    found ?? href,
    `The compact syntax is not read. ${found ? 'In' : 'With a copy of it in'} the documents folder, run: ${run} and ${add(converted)}.`,
  ];
}

/** Documents that name a schema by xml-model or xsi, and that neither the catalog nor a DOCTYPE validates. */
export async function checkNamedSchemas({
  core,
  warehouse: { catalog },
  files,
}: Library): Promise<Finding[]> {
  const finder = new Finder(
    core,
    catalog,
    files.map(({ target }) => target.path),
  );
  const hasSchema = ({ document }: Work): boolean => topicSearch(catalog, document)?.schema !== undefined;
  const bare = files.filter(
    ({ xml, filing, target: { path } }) =>
      xml && !filing.schema && !isSchemaFile(path) && !worksOf(catalog, path).some(hasSchema),
  );
  const findings: Finding[] = [];
  await eachFew(bare, async ({ target }) => {
    const { doctype, schemas } = await readHead(target);
    if (schemas.length === 0 || doctype.systemId !== undefined) return;
    const [schema, hint] = await adviceOn(finder, target.path, schemas);
    const message = `${quote(target.path)} names the schema ${quote(schema)}, but nothing validates it`;
    findings.push({ kind: 'unused-schema', file: fileOf(core, target), message, hint, cause: schema });
  });
  return findings;
}
