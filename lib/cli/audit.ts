import { appendFileSync, existsSync, openSync, realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf } from '../common/errors';
import { isWithin } from '../common/files';
import type { DecisionEvent } from '../types';
import { WrongCall } from './exit';
import { harmless } from './output';

function openLog(file: string, documents: string): number {
  if (!isWithin(realpathSync(documents), realpathSync(existsSync(file) ? file : dirname(file))))
    return openSync(file, 'a', 0o640);
  throw new Error('it lies inside the documents folder, where it would be served.');
}

/**
 * A `decision` listener that appends one JSON line to the file. It writes before the answer is sent,
 * and throws if it cannot, so that nothing is served unrecorded.
 */
export function auditLog(file: string, documents: string): (event: DecisionEvent) => void {
  let descriptor: number;
  try {
    descriptor = openLog(file, documents);
  } catch (error) {
    throw new WrongCall(`--audit cannot write to ${file}: ${messageOf(error)}`);
  }
  let torn = false;
  return (event) => {
    // A full disk may have left half a line.
    const start = torn ? '\n' : '';
    torn = true;
    appendFileSync(descriptor, `${start}${harmless(JSON.stringify(event))}\n`);
    torn = false;
  };
}
