import { quote } from '../../common/errors';
import { eachFew } from '../../common/few';
import { writeAttributes } from '../../common/markup';
import { counted } from '../../common/words';
import { tryStylesheet } from '../../library/page/stylesheet';
import { worksOf } from '../../policy/works';
import { CATALOG_FILE } from '../../warehouse/folder-store';
import { pathValue } from '../survey/paths';
import type { StarterTopic } from './catalog';
import type { Document, Draft } from './draft';
import { dtdOf, mapModules } from './dtds';
import { ANY, place, type Placement, type Wish } from './placement';

/** The documents of each topic. */
export type Shelves = ReadonlyMap<StarterTopic, readonly Document[]>;

const NO_DTD = 'schema="none": a DTD named there was not found, so it is neither loaded nor enforced.';

type Placed = Placement & { readonly topic: StarterTopic };

async function placeAll(
  shelves: Shelves,
  wishOf: (document: Document) => Promise<Omit<Wish, 'path'>>,
): Promise<Placed[]> {
  const placed: Placed[][] = [];
  for (const [topic, documents] of shelves) {
    const wishes: Wish[] = [];
    for (const one of documents) wishes.push({ path: one.target.path, ...(await wishOf(one)) });
    placed.push(place(topic.folder, wishes).map((one) => ({ ...one, topic })));
  }
  return placed.flat();
}

const toAdd = (name: string, path: string): string =>
  `add${writeAttributes({ [name]: pathValue(path) })} to the line below`;
const some = (paths: readonly string[]): string =>
  `${counted(paths.length, 'document')}, such as ${quote(paths[0] ?? '')}`;

async function schemaWish(
  draft: Draft,
  document: Document,
  byPath: ReadonlyMap<string, Document>,
): Promise<Omit<Wish, 'path'>> {
  const { target, head } = document;
  // A fragment is judged as a part of its work, and alone only by a schema that is not the work's.
  const works = worksOf(draft.catalog, target.path);
  for (const { document: path } of works) {
    const { doctype, schemas = [] } = byPath.get(path)?.head ?? {};
    const tolerates = await draft.finder.usableSchema(path, schemas);
    if (tolerates ?? doctype?.systemId) return { value: undefined, indifferent: true, tolerates };
  }
  const lost = works.length === 0 && head.doctype.systemId !== undefined && !(await dtdOf(draft, document));
  // Some usual DOCTYPEs, such as SVG's, are done without anyway.
  if (lost && (await draft.validate(document)).failure?.kind === 'missing')
    return { value: 'none', indifferent: false };
  const value = await draft.finder.usableSchema(target.path, head.schemas);
  return { value, indifferent: value === undefined && (lost || head.doctype.name === undefined) };
}

/** By path, why each document is not valid by the schema that it names. */
async function trySchemas(
  draft: Draft,
  placed: readonly Placed[],
  byPath: Map<string, Document>,
): Promise<Map<string, string>> {
  const trials = placed.flatMap(({ value, members }) =>
    value === 'none'
      ? []
      : members.map((path) => ({ schema: value, document: byPath.get(path) as Document })),
  );
  for (const [schema, document] of new Map(trials.map((one) => [one.schema, one.document])))
    await mapModules(draft, document, schema, schema);
  const causes = new Map<string, string>();
  const { step, done } = draft.progress('Trying schemas', trials.length);
  await eachFew(trials, async ({ schema, document }) => {
    const { value, failure } = await draft.validate(document, schema).finally(step);
    const [fault] = (value ?? failure).faults;
    if (fault)
      causes.set(
        document.target.path,
        `${fault.line ? `line ${fault.line}: ` : ''}${fault.message.slice(0, 200)}`,
      );
  }).finally(done);
  return causes;
}

/** Gives documents the schemas that they name: in force if they are valid by them. It gives what to warn of. */
export async function proposeSchemas(draft: Draft, shelves: Shelves): Promise<string[]> {
  const byPath = new Map([...shelves.values()].flat().map((one) => [one.target.path, one]));
  const placed = await placeAll(shelves, (one) => schemaWish(draft, one, byPath));
  const causes = await trySchemas(draft, placed, byPath);
  for (const { topic, kind, path, value, members, exceptions } of placed) {
    const entry = topic.entry(kind, path);
    const [invalid, ...more] = members.filter((member) => causes.has(member));
    if (invalid !== undefined) {
      const who =
        more.length > 0
          ? `${quote(invalid)} and ${counted(more.length, 'other')} are`
          : `${quote(invalid)} is`;
      entry.remarks.add(
        `${who} not valid by ${quote(value)} (${causes.get(invalid)}). Once that is mended, ${toAdd('schema', value)}.`,
      );
      continue;
    }
    entry.schema = value;
    if (value === 'none') topic.entry('folder', topic.folder).remarks.add(NO_DTD);
    for (const other of exceptions) topic.entry('document', other).schema = 'none';
  }
  const lost = placed.flatMap(({ value, members }) => (value === 'none' ? members : []));
  return [
    ...(lost.length > 0 ? [`no DTD was found for ${some(lost)}. See schema="none" in ${CATALOG_FILE}.`] : []),
    ...(causes.size > 0
      ? [
          `the schema that they name finds fault with ${some([...causes.keys()].sort())}, so it is not in force there. See the comments in ${CATALOG_FILE}.`,
        ]
      : []),
  ];
}

/** Names the XSLT 1.0 that documents ask for, in comments: a stylesheet is a program, which someone must choose to run. */
export async function proposeStylesheets(draft: Draft, shelves: Shelves): Promise<string[]> {
  const usable = new Map<string, boolean>();
  const placed = await placeAll(shelves, async ({ target, head }) => {
    if (worksOf(draft.catalog, target.path).length > 0)
      return { value: undefined, indifferent: true, tolerates: ANY };
    const path = head.stylesheet && (await draft.finder.guess(target.path, head.stylesheet));
    if (path && !usable.has(path))
      usable.set(
        path,
        /\.xslt?$/i.test(path) && (await tryStylesheet(draft.core, draft.catalog, path)).length === 0,
      );
    const value = path && usable.get(path) ? path : undefined;
    return { value, indifferent: value === undefined };
  });
  for (const { topic, kind, path, value } of placed) {
    topic
      .entry(kind, path)
      .remarks.add(
        `To show this in the reading room by the XSLT that it names, ${toAdd('stylesheet', value)}.`,
      );
  }
  const members = placed.flatMap((one) => one.members);
  return members.length > 0
    ? [
        `an XSLT stylesheet is named by ${some(members)}. It runs only if you add it: see the comments in ${CATALOG_FILE}.`,
      ]
    : [];
}
