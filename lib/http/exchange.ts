import type { Request, Response } from 'express';
import { countUse } from '../policy/reorder';
import type { DecisionEvent, Mode } from '../types';
import { policyIds, type Ruling } from '../library/rule';
import type { Core } from '../library/core';
import { denial, type Visit } from '../library/visit';

/** One authenticated request on its way through. */
export interface Exchange {
  readonly core: Core;
  readonly req: Request;
  readonly res: Response;
  readonly visit: Visit;
  /** The URL's path under the mount, decoded. */
  readonly path: string;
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
