import { Refusal } from '../../common/errors';
import { rest, tired } from '../../common/pace';
import type { Meter } from '../../common/progress';
import type { Waiter } from '../../documents/pool';
import type { Asker } from '../../identity/authenticate';
import type { Core } from '../../library/core';
import type { Visit } from '../../library/visit';
import type { Address } from '../../policy/addresses';
import { objectOf } from '../../policy/coverage';
import type { Policy } from '../../policy/policies';
import type { Warehouse } from '../../warehouse/load';

export type Both<T> = readonly [before: T, after: T];
export type Side = 0 | 1;
export const SIDES = [0, 1] as const;

const LANES = 4;

export function both<T>(make: (side: Side) => T): Both<T> {
  return [make(0), make(1)];
}

export const otherThan = (side: Side): Side => (side === 0 ? 1 : 0);

/** Two warehouses, over the documents and people of one library. */
export interface Comparison {
  readonly core: Core;
  readonly warehouses: Both<Warehouse>;
  readonly date: string;
  readonly ip: Address | undefined;
  readonly progress: Meter;
  /** Hears of a folder that cannot be read. */
  readonly warn: (message: string) => void;
  readonly waiter?: Waiter;
}

export function visitsOf({ warehouses, date, ip, waiter }: Comparison, askers: Both<Asker>): Both<Visit> {
  return both((side) => ({ warehouse: warehouses[side], asker: askers[side], date, ip, peer: '', waiter }));
}

/** Lets requests through, and ends a comparison that nobody waits for. */
export async function breathe({ waiter }: Comparison): Promise<void> {
  if (!tired()) return;
  await rest();
  if (waiter?.gone?.()) throw new Refusal('unavailable', 'The comparison was given up.');
}

/** Works on a few items at a time, enough to keep the disk and the workers busy. */
export async function mapFew<T, R>(
  comparison: Comparison,
  items: readonly T[],
  work: (item: T) => Promise<R>,
): Promise<R[]> {
  const [results, queue] = [new Array<R>(items.length), items.entries()];
  const lane = async (): Promise<void> => {
    for (const [at, item] of queue) {
      results[at] = await work(item);
      await breathe(comparison);
    }
  };
  await Promise.all(Array.from({ length: LANES }, lane));
  return results;
}

const signatures = new WeakMap<Policy, string>();

/** Equal for policies that do the same where they lie, whatever their ids. */
export function signatureOf(policy: Policy): string {
  let signature = signatures.get(policy);
  if (signature === undefined) {
    const { effect, type, user, modes, document, condition, part } = policy;
    const object = document ? '' : objectOf(policy);
    signature = JSON.stringify([effect, type.name, user, modes, object, condition?.text, part?.text]);
    signatures.set(policy, signature);
  }
  return signature;
}

/** The policies of each side that the other lacks. */
export function unmatched(policies: Both<readonly Policy[]>): Both<Policy[]> {
  const known = both((side) => new Set(policies[side].map(signatureOf)));
  return both((side) => policies[side].filter((one) => !known[otherThan(side)].has(signatureOf(one))));
}

export function grouped<T>(items: Iterable<T>, keyOf: (item: T) => string): Map<string, [T, ...T[]]> {
  const groups = new Map<string, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
