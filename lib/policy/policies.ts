import type { Topic } from './catalog';
import type { Condition } from './conditions/compile';
import type { CredentialType } from './credential-types';
import type { Part } from './parts';

export const MODES = ['read', 'write'] as const;
export type Mode = (typeof MODES)[number];

export interface Policy {
  readonly id: string;
  readonly effect: 'allow' | 'deny';
  /** `anyone` where the policy names only a user. */
  readonly type: CredentialType;
  readonly user: string | undefined;
  readonly modes: readonly Mode[];
  /** `*` is every topic. A specific policy has its document's, and none if the document has none. See `coverage.ts`. */
  readonly topic: Topic | '*' | undefined;
  /** Given on a specific policy alone. */
  readonly document: { readonly id: string; readonly path: string } | undefined;
  /** The path of the schema whose instances it covers, in place of a topic. */
  readonly instances: string | undefined;
  readonly condition: Condition | undefined;
  readonly part: Part | undefined;
  readonly description: string | undefined;
  /** Where it was written. */
  readonly origin: { readonly file: string; readonly line?: number };
}
