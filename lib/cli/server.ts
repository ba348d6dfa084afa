import express, { type ErrorRequestHandler, type Express, type RequestHandler } from 'express';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { hasCode, messageOf } from '../common/errors';
import { ALLOW } from '../http/guard';
import { xmlCbac } from '../index';
import { settingsOf } from '../library/settings';
import type { XmlCbac } from '../types';
import { auditLog } from './audit';
import { WrongCall } from './exit';
import { optionsOf, requireDocuments, requireWarehouse, type Globals } from './open';
import { note, print } from './output';
import { secretOf } from './serve-secret';

export interface Flags {
  readonly port: number;
  readonly host: string;
  readonly trustProxy?: string;
  readonly audit?: string;
  readonly site?: boolean;
  readonly admin?: readonly string[];
}

/** Longer than proxies keep an idle connection, so that none reuses one just as it closes. */
const KEEP_ALIVE_MS = 75_000;
/** Shorter than the ten seconds after which a container is killed. */
const GRACE_MS = 8000;
const SIGNALS = ['SIGTERM', 'SIGINT'] as const;

const failed: ErrorRequestHandler = (error: unknown, _req, res, next) => {
  if (res.headersSent) return next(error);
  note(`error: ${messageOf(error)}`);
  res.status(500).type('application/problem+json');
  res.json({ type: 'about:blank', title: 'Internal Server Error', status: 500 });
};

function bareApp(trustProxy = 'false'): Express {
  const app = express().disable('x-powered-by');
  const isWord = ['true', 'false'].includes(trustProxy);
  try {
    return app.set(
      'trust proxy',
      isWord ? trustProxy === 'true' : /^\d+$/.test(trustProxy) ? Number(trustProxy) : trustProxy,
    );
  } catch (error) {
    throw new WrongCall(
      `--trust-proxy takes addresses, ranges, "loopback" or a number of hops: ${messageOf(error)}`,
    );
  }
}

async function handlersOf(
  cbac: XmlCbac,
  state: string,
  { site, admin = [] }: Flags,
): Promise<RequestHandler[]> {
  // Only OPTIONS gets past the guard.
  const documents: RequestHandler[] = [cbac, (_req, res) => void res.set('Allow', ALLOW).status(204).end()];
  if (!site) return documents;
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- plain serve loads no pages
  const { siteOf } = require('./serve-site') as typeof import('./serve-site');
  return [siteOf({ cbac, documents, admins: admin, secret: await secretOf(state) })];
}

async function listen(app: Express, { port, host }: Flags): Promise<Server> {
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, app.use(failed));
  await once(server.listen(port, host), 'listening').catch((cause: unknown) => {
    const why = hasCode(cause, 'EADDRINUSE') ? 'it is in use. Choose another with --port.' : messageOf(cause);
    throw new Error(`cannot listen on port ${port} of ${host}: ${why}`, { cause });
  });
  return server.on('error', (error) => note(`error: ${error.message}`));
}

/** Ends on a signal, once requests in flight have finished. A second signal, or the grace, cuts them off. */
function untilStopped(server: Server): Promise<void> {
  return new Promise((stopped) => {
    const stop = (): void => {
      if (!server.listening) return server.closeAllConnections();
      const timers = [
        setInterval(() => server.closeIdleConnections(), 50),
        setTimeout(() => server.closeAllConnections(), GRACE_MS),
      ];
      server.close(() => {
        timers.forEach(clearTimeout);
        stopped();
      });
    };
    for (const signal of SIGNALS) process.on(signal, stop);
  });
}

function announce(server: Server, documents: string, { json }: Globals): void {
  const { address, family, port } = server.address() as AddressInfo;
  const url = `http://${family === 'IPv6' ? `[${address}]` : address}:${port}/`;
  if (!/^(127\.|::1$)/.test(address))
    note('warning: this is plain HTTP, so passwords travel in clear. Put a proxy with TLS in front of it.');
  print(json ? JSON.stringify({ url, documents }) : `Serving ${documents} at ${url}`);
}

export async function serve(globals: Globals, flags: Flags): Promise<void> {
  if (flags.admin && !flags.site) throw new WrongCall('--admin needs --site: plain serve has no console.');
  const options = await optionsOf(globals);
  const settings = settingsOf(options);
  requireWarehouse(settings);
  requireDocuments(settings);
  const app = bareApp(flags.trustProxy);
  const audit = flags.audit === undefined ? undefined : auditLog(flags.audit, settings.documents);

  const cbac = xmlCbac(options);
  let loaded = false;
  cbac.on('problem', ({ code, message }) => {
    // What keeps the first load from working is thrown below.
    if (loaded || !['ERR_CBAC_WAREHOUSE', 'ERR_CBAC_UNAVAILABLE'].includes(code)) note(`problem: ${message}`);
  });
  cbac.on('reload', ({ revision }) => note(`Revision ${revision} of the warehouse is in force.`));
  if (audit) cbac.on('decision', audit);
  try {
    await cbac.ready;
    loaded = true;
    const server = await listen(app.use(await handlersOf(cbac, settings.state, flags)), flags);
    const stopped = untilStopped(server);
    announce(server, settings.documents, globals);
    await stopped;
  } finally {
    await cbac.close();
  }
}
