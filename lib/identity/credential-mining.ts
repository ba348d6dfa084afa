import { LRUCache } from 'lru-cache';
import type { CbacError } from '../common/errors';
import { hasCode, type Report } from '../common/errors';
import { SharedWork } from '../common/shared-work';
import type { CredentialTypes } from '../policy/credential-types';
import { subjectOf, type Subject } from '../policy/credentials';
import { faultyCredentials } from '../warehouse/formats/credentials';
import type { UserRecord, UserStore } from '../warehouse/store';

/** What the store holds for an id. With neither a record nor a fault, it holds nothing. */
export interface Account {
  readonly record?: UserRecord;
  /** Given only with a sound record. */
  readonly subject?: Subject;
  readonly fault?: CbacError;
}

interface Cached {
  readonly stored: Account;
  /** `stored`, checked against `types`. */
  checked?: { readonly types: CredentialTypes; readonly account: Account };
  readonly freshUntil: number;
}

export function isActive({ status, expires }: UserRecord, today: string): boolean {
  return status === 'active' && (expires === undefined || today <= expires);
}

/** Checks a record against the credential types. */
export function accountOf(record: UserRecord, types: CredentialTypes): Account {
  const subject = subjectOf(types, record.id, record.claims);
  if (!Array.isArray(subject)) return { record, subject };
  const faults = subject.map(({ message, hint, line }) => ({
    file: record.origin ?? record.id,
    line,
    message,
    hint,
  }));
  return { record, fault: faultyCredentials(record.id, faults) };
}

/** The paper's credential mining: loads a person's credentials on demand, and keeps them briefly. */
export class CredentialMining {
  readonly #cache = new LRUCache<string, Cached>({
    maxSize: 20_000,
    // Anyone can type an id, so a long one counts for more.
    sizeCalculation: (_, id) => 1 + (id.length >> 8),
  });
  readonly #loading = new SharedWork<Cached>();
  #generation = 0;

  constructor(
    readonly store: UserStore,
    readonly report: Report,
  ) {}

  #check(cached: Cached, types: CredentialTypes): Account {
    if (cached.checked?.types !== types) {
      const { stored } = cached;
      const account = stored.record ? accountOf(stored.record, types) : stored;
      if (account.fault) this.report(account.fault);
      cached.checked = { types, account };
    }
    return cached.checked.account;
  }

  /** The account, if it is known without asking the store. */
  peek(id: string, types: CredentialTypes): Account | undefined {
    const cached = this.#cache.get(id);
    return cached && performance.now() < cached.freshUntil ? this.#check(cached, types) : undefined;
  }

  async get(id: string, types: CredentialTypes): Promise<Account> {
    return this.peek(id, types) ?? this.#check(await this.#loading.run(id, () => this.#load(id)), types);
  }

  async #load(id: string): Promise<Cached> {
    const [old, generation] = [this.#cache.peek(id), this.#generation];
    // Counted from the question, so that a slow answer is not trusted for longer.
    const freshUntil = performance.now() + this.store.ttlMs;
    const stored = await this.store.find(id, old?.stored.record).then(
      (record): Account => ({ record }),
      (error: unknown): Account => {
        if (hasCode(error, 'ERR_CBAC_CREDENTIALS')) return { fault: error as CbacError };
        throw error;
      },
    );
    const same = old?.stored.record === stored.record && old?.stored.fault?.message === stored.fault?.message;
    const cached = { stored, checked: same ? old?.checked : undefined, freshUntil };
    if (generation === this.#generation) this.#cache.set(id, cached);
    return cached;
  }

  /** Call it after editing the store, so that this process sees the edit at once. */
  forget(): void {
    this.#generation++;
    this.#loading.forget();
    this.#cache.clear();
  }
}
