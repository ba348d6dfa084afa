import { Refusal } from './common/errors';
import { isObject, optionError } from './common/option-checks';
import { attachCore, Core } from './library/core';
import { explain } from './library/explain';
import { statusOf } from './library/status';
import { refusedCall } from './http/answers';
import { accessOf, answered, protect } from './http/calls';
import { guard } from './http/guard';
import { settingsOf } from './library/settings';
import { peopleOf } from './people';
import type { XmlCbac, XmlCbacOptions } from './types';

export { CbacError } from './common/errors';
export type {
  Access,
  Authority,
  Credential,
  DecisionEvent,
  Explanation,
  Status,
  XmlCbac,
  XmlCbacOptions,
} from './types';
export type { NewPerson, People, Person, PersonChanges } from './people/types';

/**
 * Express middleware that serves a folder of XML documents under credential-based policies.
 *
 * @example
 * app.use('/library', xmlCbac({ root: './xml-repo' }));
 */
export function xmlCbac(options: XmlCbacOptions = {}): XmlCbac {
  if (isObject(options) && 'socket' in options && 'headers' in options) {
    throw optionError('it is mounted without being called. Write app.use(xmlCbac()), not app.use(xmlCbac).');
  }
  const core = new Core(settingsOf(options));
  // Release 1's callers tell a store that is down by its code, so only refusals are translated here.
  const refused = (error: unknown): never => {
    throw error instanceof Refusal ? refusedCall(error, core.authenticator.challenges) : error;
  };
  const members: Omit<XmlCbac, 'ready'> = {
    as: (who) => accessOf(core, who),
    protect: (mode, path) => protect(core, mode, path),
    people: peopleOf(core, (work) => answered(core, work)),
    status: () => statusOf(core),
    explain: (question) => explain(core, question).catch(refused),
    reload: () => core.reload(),
    reorder: () => core.reorder().catch(refused),
    close: () => core.close(),
    on(event, listener) {
      core.events.on(event, listener);
      return cbac;
    },
  };
  const cbac = Object.assign(guard(core), members) as XmlCbac;
  Object.defineProperty(cbac, 'ready', { enumerable: true, get: () => core.warehouse.ready });
  attachCore(cbac, core);
  return cbac;
}
