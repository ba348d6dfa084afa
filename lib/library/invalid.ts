import { CbacError, quote, Refusal } from '../common/errors';
import { FileChanged, type Target } from '../documents/folder';
import { describeFailure, type Failure, type XmlFault } from '../documents/jobs';
import type { Services } from './core';

export function invalid(
  faults: readonly XmlFault[],
  kind: 'invalid' | 'malformed' = 'invalid',
  limit?: string,
): Refusal {
  const [{ line, message } = { message: '' }] = faults;
  const what = limit ? 'is refused' : kind === 'malformed' ? 'is not well-formed' : 'is not valid';
  return new Refusal(kind, `The document ${what}: ${line === undefined ? '' : `line ${line}: `}${message}`, {
    faults,
    limit,
  });
}

export function refusalFor({ events }: Pick<Services, 'events'>, target: Target, failure: Failure): Error {
  const { kind, faults, hint, limit } = failure;
  if (kind === 'changed') return new FileChanged();
  if (kind === 'malformed') return invalid(faults, kind, limit);
  if (kind === 'invalid' || kind === 'missing' || limit) return invalid(faults, 'invalid', limit);
  const message = `Cannot validate a write to ${quote(target.path)}: ${describeFailure(failure)}. ${hint}`;
  events.report(new CbacError('ERR_CBAC_DOCUMENT', message));
  return new Refusal('broken', 'The document cannot be validated now. The administrator has been told.');
}
