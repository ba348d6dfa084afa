import { Command, CommanderError } from 'commander';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CbacError, hasCode, messageOf } from '../common/errors';
import { addAccess } from './access';
import { addCheck } from './check';
import { addDiff } from './diff';
import { FAULTS, WRONG_CALL, WrongCall } from './exit';
import { addExplain } from './explain';
import { addInit } from './init';
import { addLdap } from './ldap';
import { harmlessLines, note, printJson, withExamples } from './output';
import { addUserCommands } from './user';
import { addServe } from './serve';

function version(): string {
  const manifest = readFileSync(join(__dirname, '..', '..', 'package.json'), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

function makeProgram(): Command {
  const program = new Command('xml-cbac')
    .description('Guards a folder of XML documents and DTDs with credential-based policies.')
    .version(version())
    .option('--root <dir>', 'holds documents, warehouse, credentials and state (default: ./xml-repo)')
    .option('--documents <dir>', 'the folder that is served (default: <root>/documents)')
    .option('--config <file>', "a module that exports xmlCbac's options")
    .option('--json', 'print results as JSON')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: (text, write) => write(harmlessLines(text)) })
    .showHelpAfterError('(add --help for the options and an example)')
    .exitOverride();
  for (const add of [addInit, addServe, addCheck, addExplain, addAccess, addDiff, addUserCommands, addLdap])
    add(program);
  return withExamples(program, 'init --documents ./library', 'help serve');
}

function fail(error: unknown, json: boolean): void {
  if (error instanceof CommanderError && error.exitCode === 0) return;
  const wrong =
    error instanceof CommanderError || error instanceof WrongCall || hasCode(error, 'ERR_CBAC_OPTION');
  process.exitCode = wrong ? WRONG_CALL : FAULTS;
  const said = hasCode(error, 'commander.help') ? 'name a command.' : messageOf(error);
  const message = said.replace(/^(xml-cbac|error): /, '');
  // Commander has printed its own.
  if (!(error instanceof CommanderError)) note(`error: ${message}`);
  if (json) {
    const known = error instanceof CbacError ? error : undefined;
    const code = wrong ? 'ERR_CBAC_OPTION' : (known?.code ?? null);
    printJson({ error: { code, message, faults: known?.faults ?? [] } });
  }
}

/** Runs one command and sets the exit code. It never rejects. */
export async function run(argv: readonly string[]): Promise<void> {
  const program = makeProgram();
  await program.parseAsync(argv).catch((error: unknown) => fail(error, program.opts().json === true));
}
