import { quote } from '../../common/errors';
import { counted } from '../../common/words';
import type { Selection } from '../../documents/jobs';
import { append } from '../../policy/ap-files';
import type { Part } from '../../policy/parts';
import type { Policy } from '../../policy/policies';
import { about, type Filed, type Finding, type Library } from './finding';
import { indexByObject, type Place } from './places';

/**
 * An XPath that selects all that the branch could, whoever asks. Predicates only ever narrow, so it
 * leaves out the first that holds a variable, and all later ones, which may count positions.
 */
function widened(branch: Part['branches'][number]): string | undefined {
  const kept: string[] = [];
  let [depth, predicateAt, dropping] = [0, 0, false];
  for (const piece of branch) {
    if (piece === '[' && depth++ === 0) predicateAt = kept.length;
    if (typeof piece === 'string') kept.push(piece);
    else dropping = true;
    // id() given more may select less.
    if (
      depth === 0 &&
      (typeof piece !== 'string' || (piece === 'id' && branch.some((one) => typeof one !== 'string')))
    )
      return undefined;
    if (piece === ']' && --depth === 0 && dropping) kept.length = predicateAt;
  }
  return kept.join(' ');
}

/** An XPath that is false only where the part selects nothing for anybody. */
function probeOf({ branches }: Part): string | undefined {
  const xpaths = branches.map(widened);
  return xpaths.includes(undefined)
    ? undefined
    : xpaths.map((xpath = '') => `boolean ( ${xpath} )`).join(' or ');
}

/** Nothing if the file cannot be parsed. */
async function selectIn(
  { core, warehouse }: Library,
  { target, filing }: Place,
  xpaths: readonly string[],
): Promise<Selection | undefined> {
  if (target.kind !== 'file' || target.stats.size > core.settings.limits.parseBytes) return undefined;
  const source = { file: target.file, version: target.version };
  const setting = core.contents.settingOf(target.path, warehouse.catalog, filing);
  return (await core.pool.run('select', { source, setting, xpaths })).value;
}

/** An XPath that is true where the part has a node in, on or around those that `select` gives. */
function overlapOf({ branches }: Part, select: string): string {
  const near = `(${select})/ancestor-or-self::node() | (${select})/descendant::node()`;
  const meets = (xpath = '/'): string => `count((${xpath}) | ${near}) < count(${xpath}) + count(${near})`;
  return branches.map((branch) => meets(widened(branch))).join(' or ');
}

/** The policies, less those whose parts lie elsewhere in the file than what `select` gives. In doubt, allows stay. */
export async function bearingOn(
  library: Library,
  place: Place,
  select: string,
  policies: readonly Policy[],
): Promise<Policy[]> {
  const withParts = policies.filter(({ part }) => part !== undefined);
  const probes = [`boolean(${select})`, ...withParts.map(({ part }) => overlapOf(part as Part, select))];
  const [found, ...overlaps] = (withParts.length > 0 && (await selectIn(library, place, probes))) || [];
  return policies.filter((policy) => {
    if (!policy.part) return true;
    // A new file is made by PUT, for which a part allow does not count.
    if (place.target.kind !== 'file') return false;
    const overlap = found?.[0] === 'true' ? overlaps[withParts.indexOf(policy)]?.[0] : undefined;
    return overlap === undefined ? policy.effect === 'allow' : overlap === 'true';
  });
}

/** Those that are shown to select nothing: a document that cannot be parsed might have matched. */
async function emptyParts(
  library: Library,
  xmlFilesOf: (policy: Policy) => Filed[],
  policies: readonly Policy[],
): Promise<Policy[]> {
  const probes = new Map<Policy, string>();
  const byFile = new Map<Filed, Policy[]>();
  for (const policy of policies) {
    const [probe, files] = [policy.part && probeOf(policy.part), xmlFilesOf(policy)];
    if (probe === undefined || files.length === 0) continue;
    probes.set(policy, probe);
    for (const file of files) append(byFile, file, policy);
  }
  const counter = library.progress('Trying parts', byFile.size);
  for (const [file, all] of byFile) {
    counter.step();
    const unsettled = all.filter((policy) => probes.has(policy));
    if (unsettled.length === 0) continue;
    const answer = await selectIn(
      library,
      file,
      unsettled.map((policy) => probes.get(policy) ?? ''),
    );
    unsettled.forEach((policy, at) => answer?.[at]?.[0] === 'false' || probes.delete(policy));
  }
  counter.done();
  return [...probes.keys()];
}

function onNonXml(policy: Policy, files: readonly Filed[]): Finding[] {
  const [first, ...more] = files.filter(({ xml }) => !xml);
  if (!first) return [];
  const which = `${quote(first.target.path)}${more.length > 0 ? ` and ${counted(more.length, 'other file')}` : ''}`;
  const effect = policy.effect === 'allow' ? 'gives nothing of' : 'removes nothing from';
  const message = `${quote(policy.id)} ${effect} ${which}: a part applies to XML documents alone`;
  return [about(policy, 'part-on-non-xml', message, 'Move such files to a topic of their own.')];
}

/** Parts that select nothing in any document, or that lie on files that are not XML. */
export async function checkParts(library: Library, policies: readonly Policy[]): Promise<Finding[]> {
  const withParts = policies.filter(({ part }) => part !== undefined);
  const filesOf = indexByObject(library.files);
  const xmlFilesOf = (policy: Policy): Filed[] => filesOf(policy).filter(({ xml }) => xml);
  const empty = (await emptyParts(library, xmlFilesOf, withParts)).map((policy) =>
    about(
      policy,
      'empty-part',
      `the part ${quote(policy.part?.text ?? '')} of ${quote(policy.id)} selects nothing in the ${counted(xmlFilesOf(policy).length, 'document')} that it lies on`,
      'Check its names and their letter case. A path starts at the document node: write //grade or /course/grade.',
    ),
  );
  return [...empty, ...withParts.flatMap((policy) => onNonXml(policy, filesOf(policy)))];
}
