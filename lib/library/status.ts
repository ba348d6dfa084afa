import type { Status } from '../types';
import type { Core } from './core';
import { searchStatus } from './search/indexers';

const since = (moment: number | undefined): number | null =>
  moment === undefined ? null : Math.max(0, Math.round(Date.now() - moment));

export function statusOf(core: Core): Status {
  const { warehouse, decisions, memory, pool, uploads, throttle } = core;
  return {
    ok: !core.closed && warehouse.fresh() !== undefined,
    revision: warehouse.last?.revision ?? null,
    warehouse: {
      ageMs: since(warehouse.loadedAt),
      confirmedMs: since(warehouse.confirmedAt),
      faulty: warehouse.faulty !== undefined,
      unreachable: warehouse.unreachable !== undefined,
    },
    decisions: { ...decisions },
    cache: memory.figures,
    search: searchStatus(core),
    queues: { documents: pool.waiting, logins: throttle.waiting, uploads: uploads.waiting },
  };
}
