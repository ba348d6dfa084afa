import { shellWord } from '../../common/shell';
import type { Core } from '../../library/core';
import { memberOf } from '../../people/records';
import type { CredentialTypes } from '../../policy/credential-types';
import type { UserRecord } from '../../warehouse/store';
import { note } from '../output';

/** Says why a record that was just stored still does not let its holder in. */
export function warnOfObstacles(record: UserRecord, { clock }: Core, types?: CredentialTypes): void {
  const { id, status, expires } = record;
  const [today, typed] = [clock.today(), shellWord(id)];
  const obstacles = [
    status !== 'active' && `${id} is ${status}. To let them in: xml-cbac user approve ${typed}`,
    (expires ?? today) < today &&
      `${id} expired after ${expires}. To renew: xml-cbac user add ${typed} --update --expires DATE`,
    memberOf(record, { types, today }).fault?.message,
  ];
  for (const text of obstacles) if (text) note(`warning: ${text}`);
}
