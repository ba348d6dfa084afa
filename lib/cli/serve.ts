import { InvalidArgumentError, type Command } from 'commander';
import type { ErrorRequestHandler, Express, RequestHandler } from 'express';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { hasCode, messageOf } from '../common/errors';
import { settingsOf } from '../library/settings';
import type { XmlCbac } from '../types';
import { auditLog } from './audit';
import { WrongCall } from './exit';
import { globalsOf, optionsOf, requireDocuments, requireWarehouse, type Globals } from './open';
import { note, print, withExamples } from './output';
import { secretOf } from './serve-secret';

interface Flags {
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

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Give a number from 0 to 65535.');
}

/** To Node, an empty host is every address; an unset shell variable must not mean that. */
function parseHost(text: string): string {
  if (text.trim() !== '') return text;
  throw new InvalidArgumentError('Give an address, such as 127.0.0.1.');
}

function addAdmin(id: string, others: readonly string[] = []): string[] {
  if (id.trim() === '') throw new InvalidArgumentError('Give a user id.');
  return [...others, id];
}

const failed: ErrorRequestHandler = (error: unknown, _req, res, next) => {
  if (res.headersSent) return next(error);
  note(`error: ${messageOf(error)}`);
  res.status(500).type('application/problem+json');
  res.json({ type: 'about:blank', title: 'Internal Server Error', status: 500 });
};

async function bareApp(trustProxy = 'false'): Promise<Express> {
  const { default: express } = await import('express');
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
  const { ALLOW } = await import('../http/guard.js');
  // Only OPTIONS gets past the guard.
  const documents: RequestHandler[] = [cbac, (_req, res) => void res.set('Allow', ALLOW).status(204).end()];
  if (!site) return documents;
  const { siteOf } = await import('./serve-site.js');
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
      server.close(() => stopped());
      setInterval(() => server.closeIdleConnections(), 50).unref();
      setTimeout(() => server.closeAllConnections(), GRACE_MS).unref();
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

async function serve(globals: Globals, flags: Flags): Promise<void> {
  if (flags.admin && !flags.site) throw new WrongCall('--admin needs --site: plain serve has no console.');
  const options = await optionsOf(globals);
  const settings = settingsOf(options);
  requireWarehouse(settings);
  requireDocuments(settings);
  const app = await bareApp(flags.trustProxy);
  const audit = flags.audit === undefined ? undefined : auditLog(flags.audit, settings.documents);

  const { xmlCbac } = await import('../index.js');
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

export function addServe(program: Command): void {
  const command = program
    .command('serve')
    .description('serve the documents over HTTP, until SIGTERM or Ctrl-C')
    .option('--port <n>', 'the port; 0 takes a free one', parsePort, 3000)
    .option('--host <address>', 'the address to listen on', parseHost, '127.0.0.1')
    .option('--trust-proxy <proxies>', 'whose X-Forwarded-For is believed: addresses, "loopback", or hops')
    .option('--audit <file>', 'append one JSON line for each decision')
    .option(
      '--site',
      'serve the reading room at /, with a login form, subscription and the documents at /library/',
    )
    .option(
      '--admin <id>',
      'with --site: who may use the console at /admin/; repeat it for several',
      addAdmin,
    );
  withExamples(
    command,
    'serve --site --admin secretary1',
    'serve --port 8080 --trust-proxy loopback --audit audit.jsonl',
  );
  command.action((flags: Flags) => serve(globalsOf(command), flags));
}
