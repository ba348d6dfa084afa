import { setTimeout as sleep } from 'node:timers/promises';
import { CbacError } from '../common/errors';
import { Connection, type Address } from './connection';
import { childDn } from './entries';
import { failedWith, ServerFailure } from './failures';
import { Freshness } from './freshness';
import type { Access } from './options';

type Work<T> = (connection: Connection) => Promise<T>;

interface Link {
  readonly connection: Connection;
  readonly opened: Promise<void>;
  /** What those who did not open it wait for. */
  readonly joined: Promise<void>;
  ready: boolean;
}

const REVIVE_MS = 2000;
const PATIENCE_MS = 500;

/** One server of the list, and the service account's connection to it. */
class Server {
  /** When it last failed to answer, unless it has answered since. */
  downAt: number | undefined;
  #link: Link | undefined;
  #closed = false;

  constructor(
    readonly address: Address,
    readonly account: Access['account'],
  ) {}

  #open(): Link {
    const last = this.#link?.connection.ended;
    const connection = new Connection(this.address);
    const opened = connection.open(this.account?.dn, this.account?.password).catch((error: unknown) => {
      connection.close();
      this.downAt = performance.now();
      throw error;
    });
    // Logins take turns, so if each waited out a silent server, their queue would grow without end.
    const joined =
      last?.reason === 'silent'
        ? Promise.race([opened, sleep(PATIENCE_MS, last, { ref: false }).then((why) => Promise.reject(why))])
        : opened;
    joined.catch(() => undefined);
    return { connection, opened, joined, ready: false };
  }

  async #connect(): Promise<Connection> {
    if (this.#closed) throw new ServerFailure('the store is closed.');
    const shared = this.#link?.connection.ended ? undefined : this.#link;
    const link = (this.#link = shared ?? this.#open());
    if (!link.ready) await (shared ? link.joined : link.opened);
    link.ready = true;
    return link.connection;
  }

  async run<T>(work: Work<T>, mayRetry = true): Promise<T> {
    const reused = this.#link?.ready && !this.#link.connection.ended;
    try {
      const result = await work(await this.#connect());
      this.downAt = undefined;
      return result;
    } catch (error) {
      // A server may drop an idle connection at any moment, and be well.
      if (mayRetry && reused && failedWith(error, 'dropped')) return this.run(work, false);
      if (failedWith(error, 'dropped', 'silent')) this.downAt = performance.now();
      throw error;
    }
  }

  /** Finds out whether it is back, with no request waiting for the answer. */
  revive(): void {
    if (this.downAt === undefined || performance.now() - this.downAt < REVIVE_MS) return;
    this.downAt = Infinity;
    this.run((connection) => connection.entry('')).catch(() => (this.downAt &&= performance.now()));
  }

  close(): void {
    this.#closed = true;
    this.#link?.connection.close();
  }
}

/** The listed servers, tried in turn. One that is down goes to the back until it answers again. */
export class Servers {
  readonly #servers: readonly Server[];
  readonly #freshness: Freshness | undefined;
  #written: { server: Server; until: number } | undefined;

  constructor(readonly access: Access) {
    this.#servers = access.addresses.map((address) => new Server(address, access.account));
    const { base, maxLagMs } = access;
    this.#freshness = maxLagMs === undefined ? undefined : new Freshness(this.#servers, base, maxLagMs);
  }

  #inTurn(): Server[] {
    // After a write, a replica may not have it yet.
    const first = this.#written && performance.now() < this.#written.until ? this.#written.server : undefined;
    const rank = (server: Server): number => (server.downAt === undefined ? Number(server !== first) : 2);
    const servers = this.#servers.toSorted((a, b) => rank(a) - rank(b));
    for (const server of servers.slice(1)) server.revive();
    return servers;
  }

  #unavailable(doing: string, failures: ReadonlyMap<Server, ServerFailure>): CbacError {
    const lines = this.#servers.flatMap((server) => {
      const failure = failures.get(server);
      return failure ? [`\n  ${server.address.url}: ${failure.message}`] : [];
    });
    const message = `Cannot ${doing} ${this.access.base}:${lines.join('')}`;
    return new CbacError('ERR_CBAC_UNAVAILABLE', message, { cause: [...failures.values()][0] });
  }

  async #first<T>(
    doing: string,
    work: (connection: Connection, server: Server) => Promise<T>,
  ): Promise<[Server, T]> {
    const failures = new Map<Server, ServerFailure>();
    for (const server of this.#inTurn()) {
      try {
        return [server, await server.run((connection) => work(connection, server))];
      } catch (error) {
        if (!(error instanceof ServerFailure)) throw error;
        failures.set(server, error);
      }
    }
    throw this.#unavailable(doing, failures);
  }

  /** Runs `work` on the first server that can do it. It may be run several times. */
  async read<T>(work: Work<T>): Promise<T> {
    const [, result] = await this.#first('read', async (connection, server) => {
      await this.#freshness?.require(server);
      return work(connection);
    });
    return result;
  }

  /** Runs `work` on the first server that takes writes, and only once: a write that got no answer may have been made. */
  async write<T>(work: Work<T>): Promise<T> {
    const [server, connection] = await this.#first('write to', async (candidate) => {
      await candidate.checkWritable(childDn('no-such-entry', this.access.base));
      return candidate;
    });
    try {
      return await work(connection);
    } catch (error) {
      throw error instanceof ServerFailure
        ? this.#unavailable('write to', new Map([[server, error]]))
        : error;
    } finally {
      this.#written = { server, until: performance.now() + this.access.ttlMs };
    }
  }

  close(): void {
    for (const server of this.#servers) server.close();
  }
}
