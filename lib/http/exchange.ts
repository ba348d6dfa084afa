import type { Request, RequestHandler, Response } from 'express';
import { Refusal } from '../common/errors';
import type { Core } from '../library/core';
import { denial, LoginNeeded, type Caller, type Visit } from '../library/visit';
import type { DecisionEvent } from '../types';
import { queryOf, setPrivate } from './headers';
import { refuse } from './refusals';
import { visitOf } from './visit';

/** One authenticated request on its way through. */
export interface Exchange extends Caller {
  readonly core: Core;
  readonly req: Request;
  readonly res: Response;
  /** The URL's path under the mount, decoded. */
  readonly path: string;
}

export function pathOf(req: Request): string {
  try {
    const path = decodeURIComponent(req.path);
    if (path.includes('\0')) throw new URIError();
    // Express shows the mount itself as "/", with or without its slash.
    return path === '/' && !/^[^?#]*\/([?#]|$)/.test(req.originalUrl) ? '' : path;
  } catch {
    throw new Refusal('malformed', 'The URL cannot be decoded.');
  }
}

/** Logs the request in. */
export async function exchangeOf(
  core: Core,
  req: Request,
  res: Response,
  path = pathOf(req),
): Promise<Exchange> {
  const visit = await visitOf(core, req, res);
  if (visit.asker.id === undefined && queryOf(req).has('login')) throw new LoginNeeded();
  const decided = (decision: DecisionEvent): void => void (res.locals.cbac = decision);
  const again = async (): Promise<Visit> => {
    // With no `res`: a write whose body has come is finished, whether or not its sender waits.
    const now = await visitOf(core, req);
    if (now.asker.id !== visit.asker.id) throw denial(now);
    return now;
  };
  return { core, req, res, visit, path, decided, again };
}

/** What every answer of ours needs: private caching, a place in the idle job's count, and its refusals answered. */
export function guarded(
  core: Core,
  answer: (req: Request, res: Response) => Promise<void | 'next'>,
): RequestHandler {
  return (req, res, next) => {
    // A client that has gone would never close its response, and the server would never be idle.
    if (res.destroyed) return;
    core.idleJob.begin();
    res.on('close', core.idleJob.end);
    setPrivate(res, core.authenticator.varies);
    answer(req, res)
      .then(
        (outcome) => outcome && next(),
        (error: unknown) => refuse(core, req, res, next, error),
      )
      .catch(next);
  };
}
