import { claimsWithout, updatePerson } from '../../people/edits';
import { withCore, type Globals } from '../open';
import { print, printJson } from '../output';
import { nameAndValue } from './flags';

interface RevokeFlags extends Globals {
  readonly type: string;
  readonly where?: readonly string[];
}

export function revoke(id: string, flags: RevokeFlags): Promise<void> {
  const { type, where = [] } = flags;
  const values = where.map((text) => nameAndValue('--where', text));
  return withCore(flags, async (core) => {
    const record = await updatePerson(core, id, (stored) => ({
      claims: claimsWithout(stored, type, values),
    }));
    const held = record.claims.map((claim) => claim.type).join(', ') || 'anyone';
    if (flags.json) printJson({ updated: [record.id] });
    else print(`Took the ${type} credential from ${record.id}, who now holds: ${held}.`);
  });
}
