import { sep } from 'node:path';
import type { Request, RequestHandler } from 'express';
import { Refusal } from '../common/errors';
import { checkOptions, either, is, isObject, oneOf, optionError, required } from '../common/option-checks';
import { cleanPath } from '../documents/folder';
import type { Core } from '../library/core';
import { PATCH } from '../library/patch';
import { admitWhole, isGrantedWhole } from '../library/permit';
import { admitListing, admitRead, bytesOf, etagOfReading } from '../library/read';
import { whileChanging } from '../library/rule';
import { checkSearch, searchIn } from '../library/search/call';
import type { Caller, Visit } from '../library/visit';
import { checkVouched, vouchedVisit } from '../library/vouched';
import { change, DELETE, PUT } from '../library/write';
import { MODES } from '../policy/policies';
import type { Access, Mode, Vouched, XmlCbac } from '../types';
import { refusedCall } from './answers';
import { tooLarge } from './body';
import { exchangeOf, guarded } from './exchange';
import { contentTypeOf, VIEW_TYPE } from './headers';
import { asRefusal, challengesFor } from './refusals';
import { visitOf } from './visit';

// The host's own calls: the same operations as the guard's, with the same answers.

const CLIMBS = sep === '/' ? /(^|\/)\.\.(\/|$)/ : /(^|[\\/])\.\.([\\/]|$)/;
const MODE = required(oneOf(...MODES));
const CONDITION = { expected: 'an ETag', test: (value: unknown) => typeof value === 'string' };

/** As the guard has it from a URL. The host may join it to a folder of its own, so `..` is not worked out. */
function checkedPath(path: unknown): string {
  if (typeof path !== 'string') throw new Refusal('malformed', 'The path must be a string.');
  if (CLIMBS.test(path)) throw new Refusal('malformed', 'The path may have no ".." in it.');
  if (/[\0\p{Cs}]/u.test(path))
    throw new Refusal('malformed', 'The path has a character that no name can hold.');
  return path.startsWith('/') ? path : `/${path}`;
}

function contentOf({ settings }: Core, content: unknown): () => Promise<Buffer> {
  if (typeof content !== 'string' && !ArrayBuffer.isView(content))
    throw optionError('the content to write must be a string, a Buffer or a Uint8Array.');
  const { uploadBytes } = settings.limits;
  if (Buffer.byteLength(content as Buffer) > uploadBytes) return () => Promise.reject(tooLarge(uploadBytes));
  // Copied at once, so that what is stored is what was validated, whatever the caller does meanwhile.
  const bytes = typeof content === 'string' ? Buffer.from(content) : Buffer.copyBytesFrom(content as Buffer);
  return () => Promise.resolve(bytes);
}

/** Runs one call, and gives its refusal the status and headers that a request's would have. */
export async function answered<T>(
  core: Core,
  work: () => Promise<T>,
  file?: string,
  req?: Request,
): Promise<T> {
  core.idleJob.begin();
  try {
    return await work();
  } catch (error) {
    const refusal = asRefusal(core, error);
    throw refusal ? refusedCall(refusal, challengesFor(core, req), file) : error;
  } finally {
    core.idleJob.end();
  }
}

const isRequest = (who: unknown): who is Request => isObject(who) && 'headers' in who && 'socket' in who;

function loginOf(core: Core, who: Request | Vouched): () => Promise<Visit> {
  if (isRequest(who)) return () => visitOf(core, who);
  if (!isObject(who))
    throw optionError('as() takes a request, or { user, credentials, ip }; {} is anonymous.');
  const vouched: Vouched = { ...who };
  checkVouched(vouched);
  return () => vouchedVisit(core, vouched);
}

export function accessOf(core: Core, who: Request | Vouched): Access {
  const again = loginOf(core, who);
  const call = <T>(given: string, work: (caller: Caller, path: string) => Promise<T>): Promise<T> =>
    answered(
      core,
      async () => {
        const path = checkedPath(given);
        return work({ core, again, visit: await again() }, path);
      },
      given,
      isRequest(who) ? who : undefined,
    );

  return {
    async can(mode, given) {
      checkOptions('can()', { mode }, { mode: MODE });
      return call(given, ({ visit }, path) => isGrantedWhole(core, visit, mode, path));
    },
    async read(given, options = {}) {
      checkOptions('read()', options, { expand: is.boolean });
      return call(given, (caller, path) =>
        whileChanging(async () => {
          const target = path.endsWith('/') ? undefined : await core.recentFiles.find(path);
          const reading = await admitRead(caller, path, target, options);
          const { view, outcome } = reading.ruling;
          const type = view ? VIEW_TYPE : contentTypeOf(reading.target.path);
          return {
            bytes: await bytesOf(reading),
            type,
            etag: etagOfReading(reading),
            partial: outcome === 'partial',
          };
        }),
      );
    },
    async *list(given = '') {
      for (let after: string | undefined = ''; after !== undefined;) {
        const from: string = after;
        const page = await call(given, async (caller, path) => {
          const found = await core.documents.find(path);
          return admitListing(caller, path, found?.kind === 'folder' ? found : undefined, from);
        });
        const above = cleanPath(given)?.replace(/.$/s, '$&/');
        for (const entry of page.entries)
          yield { ...entry, path: `${above}${entry.name}${entry.kind === 'folder' ? '/' : ''}` };
        after = page.next;
      }
    },
    async search(query, options = {}) {
      checkSearch(query, options);
      return call(options.folder ?? '', ({ visit }, path) => searchIn(core, visit, path, query, options));
    },
    async write(given, content, conditions = {}) {
      checkOptions('write()', conditions, { ifMatch: CONDITION, ifNoneMatch: CONDITION });
      const body = contentOf(core, content);
      const { created, etag } = await call(given, (caller, path) =>
        change(caller, PUT, { path, conditions, body }),
      );
      return { created, etag };
    },
    async patch(given, content, conditions = {}) {
      checkOptions('patch()', conditions, { ifMatch: CONDITION });
      const body = contentOf(core, content);
      const { etag } = await call(given, (caller, path) => change(caller, PATCH, { path, conditions, body }));
      return { etag };
    },
    async remove(given, conditions = {}) {
      checkOptions('remove()', conditions, { ifMatch: CONDITION });
      await call(given, (caller, path) => change(caller, DELETE, { path, conditions }));
    },
  };
}

export function protect(core: Core, mode: Mode, path: Parameters<XmlCbac['protect']>[1]): RequestHandler {
  checkOptions('protect()', { mode, path }, { mode: MODE, path: required(either(is.text, is.function)) });
  return guarded(core, async (req, res) => {
    const given = typeof path === 'string' ? path : await path(req as Request<Record<string, string>>);
    const exchange = await exchangeOf(core, req, res, checkedPath(given));
    await admitWhole(exchange, mode, exchange.path);
    return 'next';
  });
}
