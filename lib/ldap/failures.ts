import { ResultCodeError } from 'ldapts';
import { messageOf } from '../common/errors';

/** LDAP's result codes (RFC 4511), as far as they are told apart here. */
export const RESULT = {
  sizeLimitExceeded: 4,
  adminLimitExceeded: 11,
  confidentialityRequired: 13,
  noSuchAttribute: 16,
  undefinedAttributeType: 17,
  constraintViolation: 19,
  valueExists: 20,
  invalidSyntax: 21,
  noSuchObject: 32,
  inappropriateAuthentication: 48,
  invalidCredentials: 49,
  insufficientAccess: 50,
  unwillingToPerform: 53,
  notAllowedOnNonLeaf: 66,
  alreadyExists: 68,
  referral: 10,
  other: 80,
} as const;

const NO_SCHEMA = 'Is schema/xml-cbac.schema or schema/xml-cbac.ldif loaded?';
const HINTS = new Map<number, string>([
  [RESULT.sizeLimitExceeded, 'Its size limit is too low: give the account "size.prtotal=unlimited".'],
  [
    RESULT.adminLimitExceeded,
    'A limit of the server is too low: see the account\'s "olcLimits", and the indexes.',
  ],
  [RESULT.referral, 'It refers to another server, and referrals are not followed.'],
  [RESULT.confidentialityRequired, 'It asks for TLS: use ldaps://, or the option "tls".'],
  [RESULT.undefinedAttributeType, NO_SCHEMA],
  [RESULT.invalidSyntax, NO_SCHEMA],
  [RESULT.noSuchObject, 'There is no such entry, or the account may not see it: check "base".'],
  [RESULT.invalidCredentials, 'Check "bindDN" and "password".'],
  [RESULT.insufficientAccess, 'The account lacks the right to do this.'],
  [RESULT.other, 'Its database may be full (olcDbMaxSize), or the name may be too long for it.'],
]);

/** One server could not do what was asked; another might. */
export class ServerFailure extends Error {
  constructor(
    message: string,
    /** The server's result code; or how the connection ended; or that its entries cannot be used. */
    readonly reason: number | 'dropped' | 'silent' | 'content' = 'content',
  ) {
    super(message);
  }
}

export function failureOf(error: unknown, doing: string): ServerFailure {
  if (error instanceof ServerFailure) return error;
  const said = messageOf(error).replace(/ ?Code: 0x\w+$/, '');
  // A refused connection to a name with several addresses has a code and no message.
  const text = said.replace(/\p{Cc}+/gu, ' ') || String((error as { code?: unknown }).code);
  if (!(error instanceof ResultCodeError)) return new ServerFailure(`${doing} failed: ${text}`, 'dropped');
  const parts = [
    `${doing} failed with result ${error.code}${said ? ` (${text})` : ''}.`,
    HINTS.get(error.code),
  ];
  return new ServerFailure(parts.join(' ').trim(), error.code);
}

export function failedWith(error: unknown, ...reasons: ServerFailure['reason'][]): boolean {
  return error instanceof ServerFailure && reasons.includes(error.reason);
}

/** Whether the operation worked. These results mean that it did not; any other failure is thrown. */
export async function succeeds(operation: Promise<unknown>, ...refusals: number[]): Promise<boolean> {
  try {
    await operation;
    return true;
  } catch (error) {
    if (failedWith(error, ...refusals)) return false;
    throw error;
  }
}
