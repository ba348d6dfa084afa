import { connect, type Socket } from 'node:net';
import { connect as connectSecurely, type ConnectionOptions } from 'node:tls';
import { Attribute, Change, Client, type Control } from 'ldapts';
import limit from 'p-limit';
import { Entry, type Fields } from './entries';
import { failedWith, failureOf, RESULT, ServerFailure } from './failures';
import { Pager, requestPage, type Query } from './paging';
import { withAllRanges } from './ranges';

export interface Address {
  readonly url: string;
  readonly startTls: boolean;
  readonly tls: ConnectionOptions;
}

export type Step = readonly [operation: Change['operation'], name: string, value: Fields[string]];

const READ_MS = 3000;
const WRITE_MS = 20_000;
// slapd hangs up on a client that has too many operations waiting.
const AT_ONCE = 32;

function attributeOf(type: string, value: Fields[string]): Attribute {
  return new Attribute({ type, values: [value ?? []].flat() as string[] | Buffer[] });
}

/**
 * One connection, never reopened: ldapts would reopen it anonymously and without StartTLS. Its sockets
 * do not keep the process alive; the timer of a pending operation does.
 */
export class Connection {
  /** Why it ended. */
  ended: ServerFailure | undefined;
  readonly #client: Client;
  readonly #sockets: Socket[] = [];
  readonly #waiting = new Set<(failure: ServerFailure) => void>();
  readonly #inFlight = limit(AT_ONCE);
  // slapd keeps the place of one paged search for each connection.
  readonly #paging = limit(1);
  readonly #pager = new Pager();

  constructor(readonly address: Address) {
    const secure = (target: number | ConnectionOptions): Socket =>
      connectSecurely({ ...address.tls, ...(typeof target === 'number' ? { port: target } : target) });
    this.#client = new Client({
      url: address.url,
      createConnection: this.#watched(connect) as typeof connect,
      createSecureConnection: this.#watched(secure) as typeof connectSecurely,
    });
  }

  #watched(open: (port: number, host: string) => Socket): typeof open {
    return (port, host) => {
      if (this.ended) throw this.ended;
      const socket = open(port, host).unref().setNoDelay().setKeepAlive(true, 30_000);
      this.#sockets.push(socket);
      return socket.once('close', () => this.close());
    };
  }

  #ask<T>(doing: string, withinMs: number, operation: () => Promise<T>): Promise<T> {
    return this.#inFlight(async () => {
      if (this.ended) throw this.ended;
      let abort!: (failure: ServerFailure) => void;
      const aborted = new Promise<never>((_, reject) => this.#waiting.add((abort = reject)));
      const giveUp = (): void => {
        if (this.#waiting.has(abort)) this.close(new ServerFailure(`no answer in ${withinMs} ms.`, 'silent'));
      };
      // One more turn, so that an answer which came while this process was busy is read first.
      const timer = setTimeout(() => setImmediate(giveUp), withinMs);
      try {
        return await Promise.race([operation(), aborted]);
      } catch (error) {
        const failure = failureOf(error, doing);
        if (failure.reason === 'dropped') this.close(failure);
        throw failure;
      } finally {
        clearTimeout(timer);
        this.#waiting.delete(abort);
      }
    });
  }

  /** The first operation on a connection. With no name and password, it is anonymous. */
  async open(dn = '', password = '', controls?: Control[]): Promise<void> {
    if (this.address.startTls) await this.#ask('StartTLS', READ_MS, () => this.#client.startTLS());
    await this.#ask('connecting', READ_MS, () => this.#client.bind(dn, password, controls));
  }

  async #search(base: string, query: Query): Promise<Entry[]> {
    const found = await this.#ask('a search', READ_MS, () => this.#client.search(base, query));
    return found.searchEntries.map((raw) => new Entry(raw));
  }

  #whole(entries: Entry[]): Promise<Entry[]> {
    return withAllRanges(
      entries,
      async (dn, name) => (await this.#search(dn, { scope: 'base', attributes: [name] }))[0],
    );
  }

  /** For a few entries. No `sizeLimit` is sent, since ldapts would then cut the list silently. */
  async search(base: string, query: Query): Promise<Entry[]> {
    return this.#whole(await this.#search(base, query));
  }

  /** For any number of entries. */
  async searchAll(base: string, query: Query): Promise<Entry[]> {
    const entries = await this.#paging(() =>
      this.#pager.all((size, cookie) =>
        this.#ask('a search', WRITE_MS, () => requestPage(this.#client, base, query, { size, cookie })),
      ),
    );
    return this.#whole(entries);
  }

  async entry(dn: string): Promise<Entry | undefined> {
    return (await orNone(this.search(dn, { scope: 'base' })))[0];
  }

  add(dn: string, fields: Fields): Promise<void> {
    const attributes = Object.entries(fields).map(([name, value]) => attributeOf(name, value));
    const given = attributes.filter(({ values }) => values.length > 0);
    return this.#ask('adding an entry', WRITE_MS, () => this.#client.add(dn, given));
  }

  /** All the steps or none. Deleting a value that has gone fails, which makes a compare-and-swap. */
  modify(dn: string, steps: readonly Step[]): Promise<void> {
    const changes = steps
      .map(([operation, name, value]) => new Change({ operation, modification: attributeOf(name, value) }))
      .filter(({ operation, modification }) => operation === 'replace' || modification.values.length > 0);
    return this.#ask('changing an entry', WRITE_MS, () => this.#client.modify(dn, changes));
  }

  delete(dn: string): Promise<void> {
    return this.#ask('deleting an entry', WRITE_MS, () => this.#client.del(dn));
  }

  /** Fails on a replica, which refuses a write before it looks for the entry. `absent` names no entry. */
  async checkWritable(absent: string): Promise<void> {
    await this.#ask('a write', READ_MS, () => this.#client.del(absent)).catch((error: unknown) => {
      if (!failedWith(error, RESULT.noSuchObject)) throw error;
    });
  }

  close(why = new ServerFailure('the connection was closed.', 'dropped')): void {
    this.ended ??= why;
    for (const abort of this.#waiting) abort(this.ended);
    // ldapts takes its own error listeners off, and an error with none would end the process.
    for (const socket of this.#sockets.splice(0).reverse()) socket.on('error', () => undefined).destroy();
  }
}

/** What a search finds, or nothing if its base is not there. */
export function orNone(search: Promise<Entry[]>): Promise<Entry[]> {
  return search.catch((error: unknown) => {
    if (failedWith(error, RESULT.noSuchObject)) return [];
    throw error;
  });
}
