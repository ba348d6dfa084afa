import express, { type Request, type Response, type Router } from 'express';
import type { Rule } from '../common/option-checks';
import type { Core } from '../library/core';
import { denial, LoginNeeded, type Asking, type Visit } from '../library/visit';
import { mountOf, queryOf, setPrivate } from '../http/headers';
import { surround, type Surroundings } from '../http/page';
import { refuse } from '../http/refusals';
import { visitOf } from '../http/visit';
import { checkSameOrigin, readForm } from './forms/posts';

/** One authenticated request for a page. `site` is what its router was set up with. */
export interface Call<Site> extends Asking {
  readonly core: Core;
  readonly site: Site;
  readonly req: Request;
  readonly res: Response;
  readonly query: URLSearchParams;
  /** Empty unless it was posted. */
  readonly form: URLSearchParams;
  /** Judges the sender again, as things are now. Call it just before storing anything. */
  readonly confirm: () => Promise<void>;
}

type Handler<Site> = (call: Call<Site>) => void | Promise<void>;
export type Routes<Site> = Readonly<Record<string, { get?: Handler<Site>; post?: Handler<Site> }>>;

export const LINK: Rule = {
  expected: 'a path such as "/library", or an http(s) URL, with no query',
  test: (url) => typeof url === 'string' && /^(\/(?!\/)|https?:\/\/[^/\s?#\\])[^\s?#\\]*$/.test(url),
};

interface Setup {
  /** What the pages of this router link to. */
  readonly links: (req: Request) => Surroundings;
  /** Throws a refusal for whoever may not use these pages. */
  readonly admit?: (visit: Visit) => void;
}

/** Other paths go on to the host. */
export function routerOf<Site>(
  core: Core,
  site: Site,
  routes: Routes<Site>,
  { links, admit }: Setup,
): Router {
  async function answer(req: Request, res: Response, handler: Handler<Site>): Promise<void> {
    setPrivate(res, 'Authorization, Cookie');
    // These pages hold personal data, and libraries have shared computers.
    res.setHeader('Cache-Control', 'private, no-store');
    surround(res, links(req));
    const posted = req.method === 'POST';
    if (posted) checkSameOrigin(req);
    const [first, query] = [await visitOf(core, req, res), queryOf(req)];
    surround(res, { user: first.asker.id ?? null });
    if (first.asker.id === undefined && query.has('login')) throw new LoginNeeded();
    admit?.(first);
    const again = async (): Promise<Visit> => {
      const now = await visitOf(core, req, res);
      if (now.asker.id !== first.asker.id || ('lockedOut' in now.asker && !('lockedOut' in first.asker)))
        throw denial(now);
      admit?.(now);
      return now;
    };
    const form = posted ? await readForm(req, res) : new URLSearchParams();
    // A form may take minutes to arrive.
    const visit = posted ? await again() : first;
    await handler({ core, site, req, res, visit, query, form, confirm: async () => void (await again()) });
  }

  const router = express.Router();
  for (const [path, handlers] of Object.entries(routes)) {
    for (const method of ['get', 'post'] as const) {
      const handler = handlers[method];
      if (!handler) continue;
      router[method](path, (req, res, next) => {
        answer(req, res, handler)
          .catch((error: unknown) => refuse(core, req, res, next, error))
          .catch(next);
      });
    }
  }
  return router;
}

/** The URL of a page of the same router. Empty parameters are left out. */
export function urlTo(
  { req }: Call<unknown>,
  page: string,
  parameters: Record<string, string | number> = {},
): string {
  const given = Object.entries(parameters).filter(([, value]) => value !== '');
  const query = new URLSearchParams(given.map(([name, value]): [string, string] => [name, String(value)]));
  return `${mountOf(req)}/${page}${query.size > 0 ? `?${query.toString()}` : ''}`;
}
