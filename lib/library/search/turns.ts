import pLimit, { type Limit } from 'p-limit';
import { Abandoned } from '../../documents/pool';
import { queueName, type Visit } from '../visit';

const queues = new Map<string, Limit>();

/** One query at a time from each asker, so that a flood of costly ones holds up only its sender. */
export async function inTurn<T>({ asker, peer, waiter }: Visit, query: () => Promise<T>): Promise<T> {
  const who = queueName(asker, peer);
  const queue = queues.get(who) ?? pLimit(1);
  queues.set(who, queue);
  return queue(async () => {
    try {
      if (waiter?.gone?.()) throw new Abandoned();
      return await query();
    } finally {
      if (queue.pendingCount === 0) queues.delete(who);
    }
  });
}
