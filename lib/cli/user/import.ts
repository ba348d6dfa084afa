import { readFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { buffer } from 'node:stream/consumers';
import limit from 'p-limit';
import { decodeAs } from '../../common/decode';
import { CbacError, messageOf, Mistake, quote, type Fault } from '../../common/errors';
import { isMissing } from '../../common/files';
import { counted } from '../../common/words';
import { hashPassword } from '../../identity/passwords';
import type { CredentialTypes } from '../../policy/credential-types';
import { WrongCall } from '../exit';
import { withWarehouse, type Globals } from '../open';
import { note, print, printJson, progress } from '../output';
import { recordAfter } from './entry';
import { entryOf, type EntryFlags } from './flags';
import { isHtpasswd, readHtpasswd } from './htpasswd';
import type { Listing } from './listing';
import { editable, type EditableStore } from './people';
import { planImport, type Step } from './plan';
import { readRoster, type RosterFlags } from './roster';
import { decodeText } from './roster/text';

export interface ImportFlags extends Globals, EntryFlags, RosterFlags {
  readonly encoding?: string;
  readonly replacePasswords?: boolean;
  readonly dryRun?: boolean;
}

// Between batches, other editors get their turn. Each batch reads the folder anew, so they are few.
const MOST_BATCHES = 20;
const LEAST_BATCH = 500;
const MOST_NAMED = 5;

async function bytesOf(file: string): Promise<Buffer> {
  try {
    return await (file === '-' ? buffer(process.stdin) : readFile(file));
  } catch (error) {
    throw new WrongCall(
      isMissing(error)
        ? `there is no file ${quote(file)}.`
        : `cannot read ${quote(file)}: ${messageOf(error)}`,
    );
  }
}

function checkEncoding(name: string): void {
  try {
    decodeAs(Buffer.alloc(0), name);
  } catch {
    throw new WrongCall(
      `the encoding ${quote(name)} is not known. Names are like windows-1252 and shift_jis.`,
    );
  }
}

function listingOf(bytes: Buffer, flags: ImportFlags, types: CredentialTypes): Listing {
  const given = entryOf(flags, types);
  try {
    const text = decodeText(bytes, flags.encoding);
    if (text.trim() === '') throw new Mistake('the file is empty', 'Export it again.');
    if (isHtpasswd(text)) return readHtpasswd(text, given);
    if (flags.type === undefined)
      throw new WrongCall(`a roster needs --type. The types are: ${[...types.keys()].join(', ')}.`);
    const listing = readRoster(text, given, flags);
    if (listing.people.length + listing.mistakes.length > 0) return listing;
    throw new Mistake('there is nobody below the header', 'Export it again, with its rows.');
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    return { people: [], mistakes: [error], warnings: [] };
  }
}

async function withHashes(steps: readonly Step[]): Promise<Step[]> {
  const clear = (one: Step): string | undefined => (one.takesPassword ? one.clearText : undefined);
  const { step, done } = progress('Hashing passwords', steps.filter(clear).length);
  const few = limit(availableParallelism());
  const hashed = async (one: Step): Promise<Step> => {
    const password = clear(one);
    return password === undefined ? one : { ...one, hash: await few(hashPassword, password).finally(step) };
  };
  return Promise.all(steps.map(hashed)).finally(done);
}

async function store(users: EditableStore, steps: readonly Step[], replacePasswords: boolean): Promise<void> {
  const size = Math.max(LEAST_BATCH, Math.ceil(steps.length / MOST_BATCHES));
  const { step, done } = progress('Storing people', steps.length);
  try {
    for (let from = 0; from < steps.length; from += size) {
      const batch = new Map(steps.slice(from, from + size).map((one) => [one.id, one]));
      // Laid over the record as it is now, so that an edit made since the plan is kept.
      await users.edit([...batch.keys()], (id, stored) => {
        const { entry, hash } = batch.get(id) as Step;
        const password = replacePasswords ? (hash ?? stored?.password) : (stored?.password ?? hash);
        return { ...recordAfter(id, entry, stored), password };
      });
      batch.forEach(step);
    }
  } catch (cause) {
    const message = `the import stopped part of the way; run it again to finish it. ${messageOf(cause)}`;
    throw new CbacError('ERR_CBAC_UNAVAILABLE', message, { cause });
  } finally {
    done();
  }
}

/** What whoever imports may not expect of the people, a line for each kind. */
function surprises(steps: readonly Step[], today: string): string[] {
  const about = (what: string, applies: (one: Step) => unknown): string[] => {
    const ids = steps.filter(applies).map(({ record }) => record.id);
    const more = ids.length > MOST_NAMED ? ` and ${ids.length - MOST_NAMED} more` : '';
    return ids.length > 0 ? [`${what}: ${ids.slice(0, MOST_NAMED).join(', ')}${more}.`] : [];
  };
  return [
    ...about(
      'kept their stored passwords, which --replace-passwords would replace',
      ({ hash, clearText, takesPassword, record }) =>
        !takesPassword && (hash ?? clearText ?? record.password) !== record.password,
    ),
    ...about(
      'new, and without a password until "user passwd" sets one',
      (one) => one.outcome === 'added' && !one.takesPassword,
    ),
    ...about('pending until "user approve"', ({ record }) => record.status === 'pending'),
    ...about('still disabled', ({ record, entry }) => record.status === 'disabled' && !entry.status),
    ...about('expired', ({ record }) => (record.expires ?? today) < today),
  ];
}

function report(
  steps: readonly Step[],
  warnings: readonly string[],
  { json, dryRun = false }: ImportFlags,
): void {
  const ids = (outcome: Step['outcome']): string[] =>
    steps.filter((one) => one.outcome === outcome).map(({ record }) => record.id);
  const [added, updated, unchanged] = [ids('added'), ids('updated'), ids('unchanged')];
  if (json) return printJson({ added, updated, unchanged, warnings, dryRun });
  for (const warning of warnings) note(`warning: ${warning}`);
  const counts = `${added.length} added, ${updated.length} updated, ${unchanged.length} unchanged`;
  print(`${dryRun ? 'Would import' : 'Imported'} ${counted(steps.length, 'person', 'people')}: ${counts}.`);
}

export async function importPeople(file: string, flags: ImportFlags): Promise<void> {
  const { encoding, replacePasswords = false } = flags;
  if (encoding !== undefined) checkEncoding(encoding);
  await withWarehouse(flags, async (core, { types }) => {
    const users = editable(core.users);
    const listing = listingOf(await bytesOf(file), flags, types);
    const plan = await planImport(users, listing.people, replacePasswords);
    const faults = [...listing.mistakes, ...plan.mistakes]
      .sort((a, b) => (a.line ?? 0) - (b.line ?? 0))
      .map(({ line, message, hint }): Fault => ({
        file: file === '-' ? 'standard input' : file,
        line,
        message,
        hint,
      }))
      .concat(plan.faults);
    if (faults.length > 0) {
      if (!flags.json) for (const warning of listing.warnings) note(`warning: ${warning}`);
      throw new CbacError(
        'ERR_CBAC_CREDENTIALS',
        `nothing was imported, because of ${counted(faults.length, 'fault')}:`,
        { faults },
      );
    }
    const changes = plan.steps.filter(({ outcome }) => outcome !== 'unchanged');
    if (!flags.dryRun) await store(users, await withHashes(changes), replacePasswords);
    report(plan.steps, [...listing.warnings, ...surprises(plan.steps, core.clock.today())], flags);
  });
}
