import { countUse } from '../policy/reorder';
import type { DecisionEvent, Mode } from '../types';
import { policyIds, type Ruling } from './rule';
import { denial, type Asking } from './visit';

/** Counts what took effect and tells the listeners; then refuses, if that is the ruling. */
export function enforce({ core, visit, decided }: Asking, mode: Mode, path: string, ruling: Ruling): void {
  const { outcome, entries, filing } = ruling;
  const now = core.clock.tick();
  for (const entry of entries.length > 1 ? new Set(entries) : entries) countUse(entry, now);
  core.decisions[outcome]++;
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
  decided?.(decision);
  core.events.emit('decision', decision);
  if (outcome === 'denied') throw denial(visit);
}
