const fs = require('node:fs');
const path = require('node:path');
const { PROJECT } = require('../helpers/docs');
const { PASSWORD, temporaryFolder } = require('../helpers/repository');
const { client, eventually } = require('../helpers/site');
const { BIN, launch } = require('./bin');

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

module.exports = { listening, shell };
