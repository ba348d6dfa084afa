import type { Property } from './properties';

export const SUBSCRIPTIONS = ['closed', 'approve', 'open'] as const;

export interface CredentialType {
  readonly name: string;
  /** Its place in the warehouse's list of types and of AP files. */
  readonly index: number;
  /** Absent on `anyone` alone. */
  readonly parent?: CredentialType;
  /** Its own and its ancestors', in slot order. */
  readonly properties: ReadonlyMap<string, Property>;
  /** Its own name and its ancestors', down to `anyone`. */
  readonly lineage: ReadonlySet<string>;
  readonly subscription: (typeof SUBSCRIPTIONS)[number];
}

/** By name, parents before children, `anyone` first. */
export type CredentialTypes = ReadonlyMap<string, CredentialType>;

export const ANYONE: CredentialType = {
  name: 'anyone',
  index: 0,
  properties: new Map(),
  lineage: new Set(['anyone']),
  subscription: 'closed',
};
