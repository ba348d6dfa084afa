import { Refusal } from '../../common/errors';
import type { Call } from '../routing';
import type { Quota } from './quota';

export interface SubscriptionSite {
  readonly libraryUrl: string | undefined;
  /** By network. */
  readonly subscriptions: Quota;
  /** By user id. */
  readonly passwordChanges: Quota;
}

export type SubscriptionCall = Call<SubscriptionSite>;

/** Takes over a refusal's status and gives its text, so that it can stand above the form and nothing typed is lost. */
export function refusalText({ res }: SubscriptionCall, error: unknown): string {
  if (!(error instanceof Refusal)) throw error;
  res.status(error.status).set(error.extra.headers ?? {});
  return error.message;
}
