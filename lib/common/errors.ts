/** Something wrong in a file that a person wrote. The message quotes the offending value. */
export interface Fault {
  readonly file: string;
  readonly line?: number;
  readonly message: string;
  readonly hint: string;
}

/** Stable across releases; docs/api.md says what each means. */
export type ErrorCode =
  | 'ERR_CBAC_OPTION'
  | 'ERR_CBAC_WAREHOUSE'
  | 'ERR_CBAC_WARNING'
  | 'ERR_CBAC_CREDENTIALS'
  | 'ERR_CBAC_UNAVAILABLE'
  | 'ERR_CBAC_STATE'
  | 'ERR_CBAC_PROXY'
  | 'ERR_CBAC_DOCUMENT'
  | 'ERR_CBAC_LIMIT'
  | 'ERR_CBAC_WRITE'
  | 'ERR_CBAC_LISTENER'
  | 'ERR_CBAC_REFUSED';

/**
 * The base of every error that the package throws or reports.
 *
 * @example
 * cbac.on('problem', (error) => log.warn(error.code, error.faults));
 */
export class CbacError extends Error {
  override readonly name: string = 'CbacError';
  readonly code: ErrorCode;
  readonly faults: readonly Fault[];
  /** On a refused call: how a request would be answered. Express's `next` takes them from here. */
  declare readonly status?: number;
  declare readonly headers?: Readonly<Record<string, string | string[]>>;
  /** On a refused call: the name of the limit that was reached. */
  declare readonly limit?: string;

  constructor(code: ErrorCode, message: string, more: { faults?: readonly Fault[]; cause?: unknown } = {}) {
    const { faults = [], cause } = more;
    super([message, ...faults.map(describeFault)].join('\n'), cause === undefined ? {} : { cause });
    this.code = code;
    this.faults = faults;
  }
}

/** Why a call is refused. `lib/http/answers.ts` has the status of each. */
export type RefusalKind =
  | 'malformed'
  | 'login-needed'
  | 'login-failed'
  | 'token-failed'
  | 'denied'
  | 'absent'
  | 'method'
  | 'conflict'
  | 'stale'
  | 'too-large'
  | 'unsupported'
  | 'range'
  | 'invalid'
  | 'throttled'
  | 'broken'
  | 'unavailable'
  | 'full';

/** Ends a call. Unlike other errors, what it says may be shown to whoever asked. */
export class Refusal extends CbacError {
  constructor(
    readonly kind: RefusalKind,
    detail: string,
    readonly extra: {
      readonly faults?: readonly { line?: number; message: string }[];
      readonly limit?: string;
      readonly retrySeconds?: number;
      /** Of a patch: the operation, counted from 1, and the error's name in RFC 5261. */
      readonly operation?: number;
      readonly error?: string;
    } = {},
  ) {
    super(extra.limit ? 'ERR_CBAC_LIMIT' : 'ERR_CBAC_REFUSED', detail);
  }
}

export function isRefusal(error: unknown, ...kinds: RefusalKind[]): error is Refusal {
  return error instanceof Refusal && kinds.includes(error.kind);
}

/** A fault that has no place yet: whoever read the value knows the file and line. */
export class Mistake extends CbacError {
  constructor(
    message: string,
    readonly hint: string,
    readonly line?: number,
  ) {
    super('ERR_CBAC_WAREHOUSE', message);
  }
}

export type Report = (problem: CbacError) => void;

export function describeFault({ file, line, message, hint }: Fault): string {
  return `  ${file}${line === undefined ? '' : `:${line}`}: ${message}\n    hint: ${hint}`;
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as { code?: string } | undefined)?.code ?? '');
}

// Not instanceof: under Jest, Node's own errors come from another realm.
export function messageOf(error: unknown): string {
  return String((error as { message?: unknown } | undefined)?.message ?? error);
}

/** Quotes users' text for a message, so that it cannot forge a log line. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 200 ? `${text.slice(0, 200)}…` : text);
}
