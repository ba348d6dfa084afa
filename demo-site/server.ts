import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { PASSWORD, PEOPLE } from './tour';

// The demo's passwords are public, so it never listens beyond this machine.
const HOST = '127.0.0.1';

function fail(message: string): never {
  console.error(message);
  process.exit(1);
}

function portFrom(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text);
  return fail(`PORT must be a number from 0 to 65535, not ${JSON.stringify(text)}.`);
}

/** So that trying things out leaves the checkout as it is. The copy goes when the demo ends. */
function copyOfRepository(): string {
  const copy = mkdtempSync(join(tmpdir(), 'x-univ-'));
  process.once('exit', () => rmSync(copy, { recursive: true, force: true }));
  for (const name of ['documents', 'warehouse', 'credentials'])
    cpSync(join(__dirname, '..', '..', 'xml-repo', name), join(copy, name), { recursive: true });
  return copy;
}

function greeting(port: number, root: string): string {
  const logins = PEOPLE.map(({ id, about }) => `  ${id.padEnd(16)}${about}`);
  return [
    `X-Univ is at http://${HOST}:${port}/`,
    `Its reading room is at http://${HOST}:${port}/read/`,
    `Its files are in ${root}`,
    '',
    `Log in as any of these, with the password ${PASSWORD}`,
    ...logins,
    '',
    'Press Ctrl+C to stop.',
  ].join('\n');
}

async function serve(port: number): Promise<void> {
  const { createApp } = await import('./app.js');
  const root = process.env.XML_REPO ? resolve(process.env.XML_REPO) : copyOfRepository();
  const { app, cbac } = createApp(root);
  const server = createServer(app);

  server.on('listening', () => console.log(greeting((server.address() as AddressInfo).port, root)));
  server.on('error', (error: NodeJS.ErrnoException) => {
    const reason = error.code === 'EADDRINUSE' ? 'it is in use' : error.message;
    fail(`Cannot listen on port ${port}: ${reason}. Run "PORT=0 npm start" to take any free port.`);
  });

  cbac.ready.then(
    () => server.listen(port, HOST),
    () => fail('The demo cannot start until its warehouse is mended.'),
  );

  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.once(signal, () => {
      server.close().closeAllConnections();
      // Saves the counts of how often each policy was used.
      void cbac.close();
    });
  }
}

void serve(portFrom(process.env.PORT?.trim() || '3000'));
