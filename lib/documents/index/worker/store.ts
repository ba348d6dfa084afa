import { existsSync, mkdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Database, type Statement } from 'node-sqlite3-wasm';
import { digest } from '../../../common/digest';
import { versionOf } from '../../../common/files';
import { remove } from './place';

/** Raise it when the tables change. Another release may also read documents otherwise, so has its own file. */
const FORMAT = 1;
const { version } = JSON.parse(readFileSync(join(__dirname, '../../../../package.json'), 'utf8')) as {
  version: string;
};
const FILE = `${version}-${FORMAT}.db`;
const COMMIT_MS = 1000;

// The default journal leaves a corrupt file when the process is killed.
const SET_UP = `
  PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;
  PRAGMA cache_size = -32000; PRAGMA journal_size_limit = 8000000;
  CREATE TABLE IF NOT EXISTS ledger (key TEXT PRIMARY KEY, value TEXT, sum TEXT) WITHOUT ROWID`;

const sumOf = (key: string, value: string): string => digest(`${key}\0${value}`).slice(0, 16);

/** A database that throws rather than trust a file that anything else has touched. */
export class Store {
  readonly #database: Database;
  readonly #statements = new Map<string, Statement>();
  #seen: string;
  #failure: Error | undefined;
  #committing: NodeJS.Timeout | undefined;

  /** `place` is absent for a database in memory. */
  constructor(readonly place?: string) {
    const file = place && join(place, FILE);
    if (place && file) {
      if (existsSync(file)) {
        remove(`${file}.lock`);
      } else {
        remove(place);
        mkdirSync(place, { mode: 0o700 });
        writeFileSync(file, '', { mode: 0o600 });
      }
    }
    this.#database = new Database(file);
    try {
      this.#database.exec(SET_UP);
      if (this.#database.get('PRAGMA quick_check(1)')?.quick_check !== 'ok') throw new Error('It is torn.');
    } catch (error) {
      this.discard();
      throw error;
    }
    this.#seen = this.#look();
    this.touch();
  }

  /** Every use of the database goes through here. */
  guarded<T>(work: () => T): T {
    if (this.#failure) throw this.#failure;
    if (this.#look() !== this.#seen) throw new Error('It was changed from outside.');
    const output = work();
    this.#seen = this.#look();
    return output;
  }

  exec(sql: string): void {
    this.#database.exec(sql);
  }

  /** A statement that is prepared once. */
  sql(text: string): Statement {
    let statement = this.#statements.get(text);
    if (!statement) this.#statements.set(text, (statement = this.#database.prepare(text)));
    return statement;
  }

  /** Call it before a change. A second's changes make one transaction, which FTS5 takes far faster. */
  begin(): void {
    if (this.#committing) return;
    this.exec('BEGIN');
    this.#committing = setTimeout(() => {
      try {
        this.guarded(() => this.#commit());
      } catch (error) {
        this.#failure = error as Error;
      }
    }, COMMIT_MS);
  }

  read(after: string): [string, string][] {
    const rows = this.sql('SELECT * FROM ledger WHERE key > ? ORDER BY key LIMIT 2000').all(after);
    return (rows as { key: string; value: string; sum: string }[]).map(({ key, value, sum }) => {
      if (sum !== sumOf(key, value)) throw new Error('A row is torn.');
      return [key, value];
    });
  }

  write(rows: [string, string | undefined][]): void {
    this.begin();
    for (const [key, value] of rows) {
      if (value === undefined) this.sql('DELETE FROM ledger WHERE key = ?').run(key);
      else this.sql('REPLACE INTO ledger VALUES (?, ?, ?)').run([key, value, sumOf(key, value)]);
    }
  }

  touch(): void {
    if (this.place) utimesSync(this.place, new Date(), new Date());
  }

  close(): void {
    this.#commit();
    this.#shut();
  }

  discard(): void {
    try {
      this.#shut();
    } catch {
      // SQLite repeats its last error here.
    }
    if (this.place) remove(this.place);
  }

  #commit(): void {
    if (this.#committing) this.exec('COMMIT');
    clearTimeout(this.#committing);
    this.#committing = undefined;
  }

  #shut(): void {
    clearTimeout(this.#committing);
    for (const statement of this.#statements.values()) statement.finalize();
    this.#database.close();
  }

  #look(): string {
    const { place } = this;
    if (!place) return '';
    const looks = [FILE, `${FILE}-wal`].map((name) => statSync(join(place, name), { throwIfNoEntry: false }));
    return looks.map((stats) => stats && versionOf(stats)).join();
  }
}
