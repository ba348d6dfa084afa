import { InvalidArgumentError, type Command } from 'commander';
import { globalsOf } from './open';
import { withExamples } from './output';
import type { Flags } from './server';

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
  command.action((flags: Flags) => {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- no other command waits for Express
    const { serve } = require('./server') as typeof import('./server');
    return serve(globalsOf(command), flags);
  });
}
