import { quote, Refusal } from '../../common/errors';
import { figure } from '../../common/words';
import type { RecordChanges } from '../../people/edits';
import { idUses, isReserved } from '../../people/ids';
import { versionOfRecord, type Member } from '../../people/records';
import { isDate } from '../../policy/properties';
import type { UserRecord } from '../../warehouse/store';
import type { Field } from '../forms/fields';
import { MANAGED_ELSEWHERE, updateFor } from '../records';
import { type ConsoleCall } from './frame';

export const CHANGED_MEANWHILE =
  'Someone changed this record after you opened it, so nothing was saved. Check it as it is now, then try again.';

/** Shows what `idWarnings` gives. */
export const ID_WARNINGS = `{{#idWarnings}}<p class="note warn">{{.}}</p>{{/idWarnings}}`;

const MOST_NAMED = 5;

export async function personOf({ site, query, visit }: ConsoleCall): Promise<Member> {
  const id = query.get('id') ?? '';
  const person = id === '' ? undefined : await site.roster.read(id, visit);
  if (!person) throw new Refusal('absent', `There is no record for ${quote(id)}.`);
  return person;
}

/** Why this administrator cannot change this person here, if they cannot. */
export function whyFixed({ core, visit }: ConsoleCall, { id, record }: Member): string | undefined {
  if (!core.users.edit) return MANAGED_ELSEWHERE;
  if (!record) return 'This record cannot be read, so it must be mended where it is stored.';
  if (id !== visit.asker.id) return undefined;
  return 'You cannot change your own record here. Ask another administrator, or use the command line.';
}

export function editableRecord(call: ConsoleCall, person: Member): UserRecord {
  const why = whyFixed(call, person);
  if (why || !person.record) throw new Refusal('conflict', why ?? CHANGED_MEANWHILE);
  return person.record;
}

/** A process that knows no `admins` may have let a subscriber take an administrator's id. */
export function claimsReservedId({ core }: ConsoleCall, { id, status }: UserRecord): boolean {
  return status === 'pending' && isReserved(core, id);
}

/** Stores `changed` only over the very version that the form was made from. */
export async function saveOver(
  call: ConsoleCall,
  record: UserRecord,
  changed: RecordChanges,
): Promise<boolean> {
  const { site, form, visit } = call;
  const seen = (stored: UserRecord): boolean => versionOfRecord(stored) === form.get('version');
  const saved = seen(record) && (await updateFor(call, record.id, seen, changed));
  if (saved) await site.roster.read(record.id, visit);
  return saved;
}

export function expiryField(value: string): Field {
  const error = value === '' || isDate(value) ? undefined : 'Write a real date, such as 2027-01-31.';
  return {
    name: 'expires',
    label: 'Valid until',
    control: error ? 'text' : 'date',
    required: false,
    value,
    error,
  };
}

function listed(policies: readonly string[]): string {
  const ids = [...new Set(policies)];
  const more = ids.length > MOST_NAMED ? ` and ${figure(ids.length - MOST_NAMED)} more` : '';
  return ids.slice(0, MOST_NAMED).join(', ') + more;
}

/** What a subscriber would gain by the id alone, which they chose themselves. */
export async function idWarnings(call: ConsoleCall, record: UserRecord): Promise<string[]> {
  if (claimsReservedId(call, record))
    return ['This id is reserved or an administrator’s, so the console does not approve it.'];
  const named = (await idUses(call.visit.warehouse)).named.get(record.id.toLowerCase());
  return named ? [`Policies name this id: ${listed(named)}. Make sure that it belongs to this person.`] : [];
}

/** The same for ids that only documents name, which cannot be told one by one. */
export async function contentWarning({ visit }: ConsoleCall): Promise<string | undefined> {
  const { byContent } = await idUses(visit.warehouse);
  if (byContent.length === 0) return undefined;
  return `Subscribers choose their own ids, and some policies look for the id inside documents (${listed(byContent)}). Approve an id only if it is theirs.`;
}
