import type { Request, Response } from 'express';
import { Refusal } from '../common/errors';
import { countUse } from '../policy/reorder';
import type { DecisionEvent, Mode } from '../types';
import { policyIds, type Ruling } from './access';
import type { Core } from './core';
import type { Visit } from './visit';

/** One authenticated request on its way through. */
export interface Exchange {
  readonly core: Core;
  readonly req: Request;
  readonly res: Response;
  readonly visit: Visit;
  /** The URL's path under the mount, decoded. */
  readonly path: string;
}

/** A refusal because nobody is logged in, as opposed to a login that failed. */
export class LoginNeeded extends Refusal {
  constructor() {
    super(401, 'You need to log in for this.');
  }
}

export function denial({ asker }: Visit): Refusal {
  if (asker.id === undefined) return new LoginNeeded();
  return new Refusal(
    403,
    'lockedOut' in asker ? 'Your account is not active.' : 'Your credentials do not allow this.',
  );
}

/** Counts what took effect and tells the listeners; then refuses, if that is the ruling. */
export function enforce({ core, res, visit }: Exchange, mode: Mode, path: string, ruling: Ruling): void {
  const { outcome, entries, filing } = ruling;
  const now = core.clock.tick();
  for (const entry of entries.length > 1 ? new Set(entries) : entries) countUse(entry, now);
  const decision: DecisionEvent = {
    time: core.clock.time(),
    user: visit.asker.id ?? null,
    ip: visit.ip?.text ?? (visit.peer || null),
    mode,
    path,
    topic: filing?.topic.name ?? null,
    outcome,
    policies: policyIds(ruling),
    revision: visit.warehouse.revision,
  };
  res.locals.cbac = decision;
  core.events.emit('decision', decision);
  if (outcome === 'denied') throw denial(visit);
}
