import type { Status } from '../types';
import type { Core } from './core';

export function statusOf(core: Core): Status {
  const { warehouse, decisions, memory, pool, uploads, throttle } = core;
  return {
    ok: !core.closed && warehouse.fresh() !== undefined,
    revision: warehouse.last?.revision ?? null,
    warehouse: {
      ageMs: null,
      confirmedMs: null,
      faulty: warehouse.faulty !== undefined,
      unreachable: warehouse.unreachable !== undefined,
    },
    decisions: { ...decisions },
    cache: memory.figures,
    queues: { documents: pool.waiting, logins: throttle.waiting, uploads: uploads.waiting },
  };
}
