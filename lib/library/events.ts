import { LRUCache } from 'lru-cache';
import { CbacError, messageOf, quote, type ErrorCode } from '../common/errors';
import { nearest } from '../common/nearest';
import { optionError } from '../common/option-checks';
import type { Events } from '../types';

type Listener<Name extends keyof Events> = (payload: Events[Name]) => unknown;

const KEPT_PROBLEMS = 50;
const QUIET_MS = 60_000;
/** Any client can set these off again and again. */
const PER_REQUEST: readonly ErrorCode[] = [
  'ERR_CBAC_CREDENTIALS',
  'ERR_CBAC_DOCUMENT',
  'ERR_CBAC_LIMIT',
  'ERR_CBAC_UNAVAILABLE',
  'ERR_CBAC_WRITE',
  'ERR_CBAC_LISTENER',
];

export class EventHub {
  /** Newest first. */
  readonly recentProblems: { readonly time: string; readonly problem: CbacError }[] = [];
  readonly #listeners: { [Name in keyof Events]: Listener<Name>[] } = {
    decision: [],
    reload: [],
    reorder: [],
    problem: [],
  };
  readonly #reported = new LRUCache<string, true>({ max: 500, ttl: QUIET_MS });

  on<Name extends keyof Events>(name: Name, listener: Listener<Name>): void {
    const names = Object.keys(this.#listeners);
    if (!names.includes(name)) {
      throw optionError(
        `there is no event ${quote(String(name))}. Did you mean "${nearest(String(name), names) ?? ''}"?`,
      );
    }
    if (typeof listener !== 'function') throw optionError(`the listener of "${name}" must be a function.`);
    this.#listeners[name].push(listener);
  }

  /** A `decision` listener that throws stops the request, so that nothing is served unaudited. */
  emit<Name extends keyof Events>(name: Name, payload: Events[Name]): void {
    for (const listener of this.#listeners[name]) {
      try {
        const result = listener(payload) as Promise<unknown> | undefined;
        if (typeof result?.catch === 'function')
          result.catch((error: unknown) => this.#listenerFailed(name, error));
      } catch (error) {
        if (name === 'decision') throw error;
        this.#listenerFailed(name, error);
      }
    }
  }

  #listenerFailed(name: keyof Events, cause: unknown): void {
    const problem = new CbacError('ERR_CBAC_LISTENER', `A "${name}" listener failed: ${messageOf(cause)}`, {
      cause,
    });
    if (name === 'problem') console.error(`xml-cbac: ${problem.message}`);
    else this.report(problem);
  }

  readonly report = (problem: CbacError): void => {
    if (PER_REQUEST.includes(problem.code)) {
      if (this.#reported.has(problem.message)) return;
      this.#reported.set(problem.message, true);
    }
    this.recentProblems.unshift({ time: new Date().toISOString(), problem });
    this.recentProblems.splice(KEPT_PROBLEMS);
    if (this.#listeners.problem.length > 0) this.emit('problem', problem);
    else console.error(`xml-cbac: ${problem.message}`);
  };
}
