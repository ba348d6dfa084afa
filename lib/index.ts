import { isObject, optionError } from './common/option-checks';
import { attachCore, Core } from './library/core';
import { explain } from './library/explain';
import { guard } from './http/guard';
import { settingsOf } from './library/settings';
import type { XmlCbac, XmlCbacOptions } from './types';

export { CbacError } from './common/errors';
export type { Authority, Credential, DecisionEvent, Explanation, XmlCbac, XmlCbacOptions } from './types';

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
  const members: Pick<XmlCbac, keyof XmlCbac> = {
    ready: core.warehouse.ready,
    explain: (question) => explain(core, question),
    reload: () => core.reload(),
    reorder: () => core.reorder(),
    close: () => core.close(),
    on(event, listener) {
      core.events.on(event, listener);
      return cbac;
    },
  };
  const cbac: XmlCbac = Object.assign(guard(core), members);
  attachCore(cbac, core);
  return cbac;
}
