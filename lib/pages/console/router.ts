import type { Router } from 'express';
import { quote, Refusal } from '../../common/errors';
import type { Core } from '../../library/core';
import { denial, type Visit } from '../../library/visit';
import { routerOf, type Routes } from '../routing';
import { reorderNow, showApFile } from './ap-files';
import { showCatalog } from './catalog';
import { saveCredential, showCredential } from './credential';
import { DecisionLog } from './decision-log';
import { showDecisions } from './decisions';
import type { ConsoleSite } from './frame';
import { saveNewPerson, showNewPerson } from './new-person';
import { settle, showOverview } from './overview';
import { savePassword, showPassword } from './password';
import { showPeople } from './people';
import { saveStatus, showPerson } from './person';
import { showProblems } from './problems';
import { Roster } from './roster';
import { showTypes } from './types';
import { showViewAs } from './view-as';

const ROUTES: Routes<ConsoleSite> = {
  '/': { get: showOverview },
  '/subscription': { post: settle },
  '/people': { get: showPeople },
  '/person': { get: showPerson, post: saveStatus },
  '/new-person': { get: showNewPerson, post: saveNewPerson },
  '/password': { get: showPassword, post: savePassword },
  '/credential': { get: showCredential, post: saveCredential },
  '/types': { get: showTypes },
  '/catalog': { get: showCatalog },
  '/ap-files': { get: showApFile, post: reorderNow },
  '/view-as': { get: showViewAs },
  '/decisions': { get: showDecisions },
  '/problems': { get: showProblems },
};

export function consoleRouter(
  core: Core,
  admins: ReadonlySet<string>,
  libraryUrl: string | undefined,
): Router {
  const site = { admins, roster: new Roster(core), decisions: new DecisionLog() };
  core.warehouse.keepsReplaced = true;
  core.events.on('decision', site.decisions.add);
  const admit = (visit: Visit): void => {
    const { asker } = visit;
    if (asker.id === undefined || 'lockedOut' in asker) throw denial(visit);
    if (!admins.has(asker.id))
      throw new Refusal(
        'denied',
        `The console is for administrators, and you are logged in as ${quote(asker.id)}.`,
      );
  };
  return routerOf(core, site, ROUTES, { admit, links: () => ({ home: libraryUrl }) });
}
