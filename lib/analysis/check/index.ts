import { CbacError } from '../../common/errors';
import type { Meter } from '../../common/progress';
import type { Core } from '../../library/core';
import { isUnder } from '../../policy/catalog';
import { matchesNothing } from '../../warehouse/load';
import { findInclusions, type Inclusions } from '../survey/works';
import { checkDocuments, fileDocuments, findUnbound } from './documents';
import { asFindings, SEVERITIES, type Finding, type Library } from './finding';
import { checkIdlePolicies } from './idle-policies';
import { checkInstances } from './instances';
import { checkLogouts } from './logout';
import { checkNamedSchemas } from './named-schemas';
import { checkOpenFragments } from './open-fragments';
import { checkParts } from './parts';
import { checkNamedUsers, checkPeople } from './people';
import { runPolicyTests } from './policy-tests';
import { checkSelfAsserted } from './self-asserted';
import { checkAccepts, checkStylesheets } from './settings';
import { sourceLines } from './source-lines';
import { checkWriters } from './writers';

export interface Counts {
  readonly documents: number;
  readonly policies: number;
  readonly people: number;
  readonly tests: number;
}

export type Reported = Finding & { readonly severity: 'fault' | 'warning'; readonly source?: string };

/** What `check --json` prints. */
export interface CheckReport {
  readonly ok: boolean;
  /** `null` when the warehouse does not load, so that nothing else could be checked. */
  readonly checked: Counts | null;
  readonly findings: readonly Reported[];
}

interface Options {
  /** Whether a warning is a failure too. */
  readonly strict: boolean;
  readonly progress: Meter;
  /** Hears of a folder that cannot be read. */
  readonly warn: (message: string) => void;
}

/** `fragments` that its work asks for is not misspelt, though it is absent: a fallback needs that line. */
function checkPaths({ core, warehouse: { catalog } }: Library, inclusions: Inclusions): Finding[] {
  const meant = new Set(
    [...catalog.works.values()].flatMap(({ document, fragments }) =>
      fragments
        .filter((place) => inclusions.get(document)?.some((path) => isUnder(place, path)))
        .map((place) => matchesNothing(place, 'file or folder')),
    ),
  );
  return asFindings(
    'warehouse',
    core.warehouse.warnings.filter(({ message }) => !meant.has(message)),
  );
}

async function checkFiles(library: Library, inclusions: Inclusions): Promise<Finding[]> {
  const unbound = findUnbound(library, inclusions);
  return [
    ...(await checkDocuments(library, unbound)),
    ...(await checkOpenFragments(library, unbound)),
    ...(await checkNamedSchemas(library)),
    ...(await checkStylesheets(library)),
    ...checkAccepts(library),
  ];
}

async function checkPolicies(library: Library): Promise<Finding[]> {
  const idle = checkIdlePolicies(library);
  // What is wrong with a policy that does nothing can wait until it does something.
  const reported = new Set(idle.map(({ policy }) => policy));
  const active = library.warehouse.policies.filter(({ id }) => !reported.has(id));
  return [
    ...idle,
    ...(await checkNamedUsers(library)),
    ...(await checkLogouts(library, active)),
    ...(await checkParts(library, active)),
    ...checkSelfAsserted(library, active),
    ...(await checkWriters(library, active)),
    ...(await checkInstances(library)),
  ];
}

async function checkAll(
  core: Core,
  { progress, warn }: Options,
): Promise<{ checked: Counts | null; findings: Finding[] }> {
  try {
    await core.warehouse.ready;
  } catch (error) {
    if (!(error instanceof CbacError) || error.faults.length === 0) throw error;
    return { checked: null, findings: asFindings('warehouse', error.faults) };
  }
  const warehouse = await core.warehouse.current();
  const { files, findings: unfiled } = await fileDocuments(core, warehouse, warn);
  const library = { core, warehouse, files, progress };
  const { people, findings: ofPeople } = await checkPeople(library);
  const inclusions = await findInclusions(core, warehouse.catalog, files, progress);
  const ofDocuments = await checkFiles(library, inclusions);
  const ofPolicies = await checkPolicies(library);
  const { tests, findings: ofTests } = await runPolicyTests(library);
  return {
    checked: { documents: files.length + unfiled.length, policies: warehouse.policies.length, people, tests },
    findings: [checkPaths(library, inclusions), ofPeople, ofDocuments, unfiled, ofPolicies, ofTests].flat(),
  };
}

/** Faults come last, where a terminal leaves them in sight. */
function inOrder(a: Finding, b: Finding): number {
  const byFile = Number(a.file > b.file) - Number(a.file < b.file);
  return SEVERITIES[b.kind].localeCompare(SEVERITIES[a.kind]) || byFile || (a.line ?? 0) - (b.line ?? 0);
}

export async function check(core: Core, options: Options): Promise<CheckReport> {
  const { checked, findings } = await checkAll(core, options);
  const sources = await sourceLines(core.store, findings.sort(inOrder));
  const reported = findings.map((one, at): Reported => ({
    severity: SEVERITIES[one.kind],
    ...one,
    source: sources[at],
  }));
  return {
    ok: reported.every(({ severity }) => severity === 'warning' && !options.strict),
    checked,
    findings: reported,
  };
}
