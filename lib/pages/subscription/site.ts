import { Refusal } from '../../common/errors';
import { answerTo } from '../../http/answers';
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
export function refusalText({ core, res }: SubscriptionCall, error: unknown): string {
  if (!(error instanceof Refusal)) throw error;
  const { status, headers } = answerTo(error, core.authenticator.challenges);
  res.status(status).set(headers);
  return error.message;
}
