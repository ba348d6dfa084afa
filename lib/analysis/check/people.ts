import limit from 'p-limit';
import { hasCode, messageOf, quote } from '../../common/errors';
import { eachFew } from '../../common/few';
import { isWeakHash } from '../../common/password-hashes';
import { shellWord } from '../../common/shell';
import type { Policy } from '../../policy/policies';
import type { UserRecord } from '../../warehouse/store';
import { needsNoRecord } from '../askers';
import { about, asFindings, type Finding, type Library } from './finding';

const AT_ONCE = 8;

function weakPassword(record: UserRecord | undefined): Finding[] {
  if (!record?.password || !isWeakHash(record.password)) return [];
  const { id, origin: file = id } = record;
  const message = `the password of ${quote(id)} has a weak hash, which is quickly guessed if the record leaks`;
  const hint = `Have them change it on their account page, or run: xml-cbac user passwd ${shellWord(id)}`;
  return [{ kind: 'weak-password', file, message, hint, cause: 'weak hash' }];
}

/** The faults of everyone's credentials, and how many people there are. */
export async function checkPeople({
  core,
  warehouse,
  progress,
}: Library): Promise<{ people: number; findings: Finding[] }> {
  let ids: string[];
  try {
    ids = (await core.users.ids()).sort();
  } catch (error) {
    // A directory that others manage may allow look-ups, but no listing.
    if (typeof core.settings.users !== 'object' || !hasCode(error, 'ERR_CBAC_UNAVAILABLE')) throw error;
    const message = `the people were not checked: ${messageOf(error)}`;
    const hint = 'Check that the directory is up, and lets the service account list them.';
    return { people: 0, findings: [{ kind: 'unchecked', file: 'ldapDirectory()', message, hint }] };
  }
  const counter = progress('Reading people', ids.length);
  const faultsOf = async (id: string): Promise<Finding[]> => {
    const { record, fault } = await core.mining.get(id, warehouse.types).finally(counter.step);
    if (!fault) return weakPassword(record);
    const whole = { file: id, message: fault.message, hint: 'Mend the record.' };
    return asFindings('credentials', fault.faults.length > 0 ? fault.faults : [whole]);
  };
  const findings: Finding[] = [];
  await eachFew(ids, async (id) => findings.push(...(await faultsOf(id)))).finally(counter.done);
  return { people: ids.length, findings };
}

async function unknownUser({ core, warehouse }: Library, policy: Policy, user: string): Promise<Finding[]> {
  const { record, fault } = await core.mining.get(user, warehouse.types);
  if (record && record.id !== user) {
    const message = `${quote(policy.id)} never applies: ids compare exactly, and ${quote(user)} is spelt ${quote(record.id)}`;
    return [about(policy, 'unknown-user', message, `Write user=${quote(record.id)}.`)];
  }
  if ((record ?? fault) || needsNoRecord(core, user)) return [];
  const message = `${quote(policy.id)} is for ${quote(user)}, who has no record`;
  return [
    about(
      policy,
      'unknown-user',
      message,
      'Check the spelling. Whoever is given this id later gets the policy.',
    ),
  ];
}

/** Policies for a `user` who is nobody. */
export async function checkNamedUsers(library: Library): Promise<Finding[]> {
  const fewAtOnce = limit(AT_ONCE);
  const found = library.warehouse.policies.flatMap((policy) =>
    policy.user === undefined ? [] : fewAtOnce(unknownUser, library, policy, policy.user),
  );
  return (await Promise.all(found)).flat();
}
