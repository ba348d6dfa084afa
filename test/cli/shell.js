const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { PROJECT } = require('../helpers/docs');
const { PASSWORD, temporaryFolder } = require('../helpers/repository');
const { client, eventually } = require('../helpers/site');
const { BIN, launch } = require('./bin');
const { runInProcess } = require('./in-process');

/** Waits for a started `serve` to listen, and adds a client for it. */
async function listening(started) {
  const { child, output } = started;
  await eventually(() => expect(child.exitCode !== null || output.stdout.includes('\n')).toBe(true), 50_000);
  const url = /(http:\S+?)\/["\n]/.exec(output.stdout)?.[1];
  if (!url) throw new Error(`The server did not start:\n${output.stderr}`);
  return { ...started, url, ...client(url) };
}

/**
 * Runs the docs' command lines in a shell in `cwd`. `npm install xml-cbac` links this build, a password is
 * given where one would be asked for, and a server takes a free port.
 */
function shell(cwd, variables = {}) {
  const tools = temporaryFolder();
  const tool = (name, script) =>
    fs.writeFileSync(path.join(tools, name), `#!/bin/sh\n${script}`, { mode: 0o755 });
  tool(
    'npm',
    '[ "$*" = "install xml-cbac" ] && mkdir -p node_modules && ln -s "$PROJECT" node_modules/xml-cbac',
  );
  tool(
    'npx',
    `[ -e "node_modules/$1" ] || exit 127
    shift
    case "$*" in
      "user add"*) echo "$PASSWORD" | "$NODE" "$BIN" "$@" --password-stdin ;;
      serve*) exec "$NODE" "$BIN" "$@" --port 0 ;;
      *) exec "$NODE" "$BIN" "$@" ;;
    esac`,
  );
  const PATH = `${tools}${path.delimiter}${process.env.PATH}`;
  const env = { PATH, PROJECT, PASSWORD, BIN, NODE: process.execPath, ...variables };
  return (line) => {
    const started = launch('sh', ['-c', `exec ${line}`], { cwd, env });
    return line.startsWith('npx xml-cbac serve') ? listening(started) : started.ended;
  };
}

/** `[feeder |] [npx] xml-cbac words [> file]` */
const COMMAND = /^(?:(.*) \| )?(?:npx )?xml-cbac ([^]*?)(?: > (\S+))?$/;

/** As `shell`, but quicker: a command that neither serves nor loads a module runs in this process. */
function quickShell(cwd, variables = {}) {
  const apart = shell(cwd, variables);
  const sh = (script) =>
    execFileSync('sh', ['-c', script], { cwd, env: { ...process.env, ...variables }, encoding: 'utf8' });
  return async (line) => {
    const [, feeder, words, file] = COMMAND.exec(line.trim()) ?? [];
    if (!words || /^serve|--config/.test(words)) return apart(line);
    const args = sh(`printf '%s\\0' ${words}`).split('\0').slice(0, -1);
    const asks = line.startsWith('npx xml-cbac user add');
    if (asks) args.push('--password-stdin');
    const result = await runInProcess(args, { cwd, input: asks ? PASSWORD : feeder ? sh(feeder) : '' });
    if (file) fs.writeFileSync(path.join(cwd, file), result.stdout);
    return result;
  };
}

/** A new project folder, with a copy of a part of the demo's repository. */
function project(from, to) {
  const cwd = temporaryFolder();
  fs.cpSync(path.join(PROJECT, from), path.join(cwd, to), { recursive: true });
  return cwd;
}

/** Runs each line, which must succeed, and gives the last one's result. */
async function runAll(run, code) {
  let result;
  for (const line of code.trim().split(/(?<!\\)\n/)) {
    result = await run(line);
    if (!result.url) expect({ line, ...result }).toMatchObject({ line, code: 0 });
  }
  return result;
}

module.exports = { listening, project, quickShell, runAll, shell };
