import { availableParallelism } from 'node:os';
import { CbacError, messageOf, Mistake, Refusal, type Fault } from '../../common/errors';
import { eachFew } from '../../common/few';
import { optionError } from '../../common/option-checks';
import type { Meter } from '../../common/progress';
import { counted, figure } from '../../common/words';
import { hashPassword } from '../../identity/passwords';
import type { CredentialTypes } from '../../policy/credential-types';
import { changeRecords, type Register } from '../edits';
import { recordAfter, type Entry } from '../entry';
import { isHtpasswd, readHtpasswd } from './htpasswd';
import { checkBytes, checkLines, MOST_FAULTS } from './limits';
import { batchesOf, type Listed, type Listing } from './listing';
import { planImport, type Plan } from './plan';
import { readRoster, type RosterFlags } from './roster';
import { decodeText } from './text';

export interface ImportOptions extends RosterFlags {
  /** What faults call the file. */
  readonly file: string;
  /** What holds for everyone in it. */
  readonly given: Entry;
  /** The name of `given`'s type, which may be `anyone`. A roster needs one. */
  readonly type?: string;
  readonly encoding?: string;
  readonly replacePasswords?: boolean;
  readonly dryRun?: boolean;
  readonly types: CredentialTypes;
  readonly today: string;
  readonly progress: Meter;
}

export type Imported = Plan['ids'] & { readonly warnings: readonly string[] };

export class NothingImported extends CbacError {
  constructor(
    faults: readonly Fault[],
    /** How the file was read, which may explain them. */
    readonly warnings: readonly string[] = [],
  ) {
    const count =
      faults.length > MOST_FAULTS
        ? `over ${figure(MOST_FAULTS)} faults, of which these come first`
        : counted(faults.length, 'fault');
    super('ERR_CBAC_CREDENTIALS', `nothing was imported, because of ${count}:`, {
      faults: faults.slice(0, MOST_FAULTS),
    });
  }
}

// Between batches, other editors get their turn. Each batch reads the folder anew, so they are few.
const BATCHES = 20;
const BATCH = { least: 500, most: 10_000 };

function listingOf(bytes: Buffer, options: ImportOptions): Listing {
  checkBytes(bytes.length);
  const text = decodeText(bytes, options.encoding);
  if (!/\S/.test(text)) throw new Mistake('the file is empty', 'Export it again.');
  checkLines(text);
  if (isHtpasswd(text)) return readHtpasswd(text, options.given);
  if (options.type === undefined)
    throw optionError(`a roster needs --type. The types are: ${[...options.types.keys()].join(', ')}.`);
  return readRoster(text, options.given, options);
}

async function storeBatch(
  register: Register,
  people: readonly Listed[],
  { takers }: Plan,
  { replacePasswords }: ImportOptions,
  step: () => void,
): Promise<void> {
  const batch = new Map<string, Listed>();
  const withHash = async (one: Listed): Promise<void> => {
    const clearText = takers.has(one.line) ? one.clearText : undefined;
    batch.set(one.id, clearText === undefined ? one : { ...one, hash: await hashPassword(clearText) });
    step();
  };
  await eachFew(people, withHash, availableParallelism());
  // Laid over the record as it is now, so that an edit made since the plan is kept.
  await changeRecords(register, [...batch.keys()], (id, stored) => {
    const { entry, hash } = batch.get(id) as Required<Listed>;
    const password = replacePasswords ? (hash ?? stored?.password) : (stored?.password ?? hash);
    return { ...recordAfter(id, entry, stored), password };
  });
}

async function store(
  register: Register,
  listing: Listing,
  plan: Plan,
  options: ImportOptions,
): Promise<void> {
  const { changing } = plan;
  const size = Math.min(BATCH.most, Math.max(BATCH.least, Math.ceil(changing.size / BATCHES)));
  const { step, done } = options.progress('Storing people', changing.size);
  try {
    for (const people of batchesOf(listing.people([]), size, ({ line }) => changing.has(line)))
      await storeBatch(register, people, plan, options, step);
  } catch (cause) {
    if (cause instanceof Refusal && cause.kind === 'conflict') throw cause;
    const message = `the import stopped part of the way; run it again to finish it. ${messageOf(cause)}`;
    throw new CbacError('ERR_CBAC_UNAVAILABLE', message, { cause });
  } finally {
    done();
  }
}

/** Adds and updates the people in a roster or an htpasswd file. With any fault in it, nothing is changed. */
export async function importPeople(
  register: Register,
  bytes: Buffer,
  options: ImportOptions,
): Promise<Imported> {
  const placed = ({ line, message, hint }: Mistake): Fault => ({ file: options.file, line, message, hint });
  let listing: Listing;
  try {
    listing = listingOf(bytes, options);
  } catch (error) {
    throw error instanceof Mistake ? new NothingImported([placed(error)]) : error;
  }
  const plan = await planImport(register.users, listing, options);
  const mistakes = plan.mistakes.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0));
  const faults = [...mistakes.map(placed), ...plan.faults];
  if (faults.length > 0) throw new NothingImported(faults, listing.warnings());
  if (!options.dryRun) await store(register, listing, plan, options);
  return { ...plan.ids, warnings: [...listing.warnings(), ...plan.surprises] };
}
