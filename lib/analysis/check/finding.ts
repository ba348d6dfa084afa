import { join } from 'node:path';
import type { Fault } from '../../common/errors';
import type { Meter } from '../../common/progress';
import type { StoredFile } from '../../documents/folder';
import type { Core } from '../../library/core';
import type { Filing } from '../../policy/catalog';
import type { Policy } from '../../policy/policies';
import type { Warehouse } from '../../warehouse/load';

/** Stable across releases; docs/command-line.md says what each means. */
export const SEVERITIES = {
  warehouse: 'fault',
  credentials: 'fault',
  'invalid-document': 'fault',
  stylesheet: 'fault',
  'faulty-test': 'fault',
  'failed-test': 'fault',
  unchecked: 'warning',
  'no-topic': 'warning',
  'open-fragment': 'warning',
  'unused-schema': 'warning',
  'unused-dtd': 'warning',
  'idle-accept': 'warning',
  'unknown-property': 'warning',
  'weak-password': 'warning',
  'unknown-user': 'warning',
  'missing-document': 'warning',
  'uncovered-instance': 'warning',
  'never-holds': 'warning',
  covered: 'warning',
  cancelled: 'warning',
  'logout-escape': 'warning',
  'empty-part': 'warning',
  'part-on-non-xml': 'warning',
  'self-asserted': 'warning',
  'writable-property': 'warning',
} as const;

export type Kind = keyof typeof SEVERITIES;

export interface Finding extends Fault {
  readonly kind: Kind;
  /** The id of the policy that it is about. */
  readonly policy?: string;
  /** The same for findings of a kind that have one cause, where their hints do not show that. */
  readonly cause?: string;
  /** Given on a failed test. */
  readonly expected?: string;
  readonly actual?: string;
}

/** A stored file that has a topic. */
export interface Filed {
  readonly target: StoredFile;
  readonly filing: Filing;
  readonly xml: boolean;
}

/** What every check looks at. */
export interface Library {
  readonly core: Core;
  readonly warehouse: Warehouse;
  readonly files: readonly Filed[];
  readonly progress: Meter;
}

export function fileOf({ settings }: Core, { diskPath }: StoredFile): string {
  return join(settings.documents, diskPath);
}

export function about({ id, origin }: Policy, kind: Kind, message: string, hint: string): Finding {
  return { kind, ...origin, policy: id, message, hint };
}

export function asFindings(kind: Kind, faults: readonly Fault[]): Finding[] {
  return faults.map((fault) => ({ kind, ...fault }));
}
