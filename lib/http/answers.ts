import { CbacError, Refusal, type RefusalKind } from '../common/errors';

type Headers = Record<string, string | string[]>;

const STATUSES: Record<RefusalKind, number> = {
  malformed: 400,
  'login-needed': 401,
  'login-failed': 401,
  'token-failed': 401,
  denied: 403,
  absent: 404,
  method: 405,
  conflict: 409,
  stale: 412,
  'too-large': 413,
  unsupported: 415,
  range: 416,
  invalid: 422,
  throttled: 429,
  broken: 500,
  unavailable: 503,
  full: 507,
};

/** A refusal that only a request can meet, with headers of its own. */
export class HttpRefusal extends Refusal {
  constructor(
    kind: RefusalKind,
    detail: string,
    override readonly headers: Headers,
  ) {
    super(kind, detail);
  }
}

/** How HTTP says a refusal. `challenges` are the ways of logging in. */
export function answerTo(
  refusal: Refusal,
  challenges: readonly string[],
): { status: number; headers: Headers } {
  const { kind, extra } = refusal;
  const headers: Headers = refusal instanceof HttpRefusal ? { ...refusal.headers } : {};
  const status = STATUSES[kind];
  if (status === 401)
    headers['WWW-Authenticate'] =
      kind === 'token-failed'
        ? 'Bearer error="invalid_token"'
        : challenges.length > 1
          ? [...challenges]
          : challenges.join();
  if (extra.retrySeconds !== undefined)
    headers['Retry-After'] = String(Math.max(1, Math.ceil(extra.retrySeconds)));
  return { status, headers };
}

/** A refusal as a program gets it. `file` is the path that its faults are about. */
export function refusedCall(refusal: Refusal, challenges: readonly string[], file = ''): CbacError {
  const { faults = [], limit } = refusal.extra;
  return Object.assign(new CbacError('ERR_CBAC_REFUSED', refusal.message), answerTo(refusal, challenges), {
    faults: faults.map((fault) => ({ file, hint: '', ...fault })),
    ...(limit === undefined ? {} : { limit }),
  });
}
