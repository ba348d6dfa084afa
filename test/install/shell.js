const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const TIMEOUT_MS = 15 * 60_000;

/** The environment without what `npm run` adds, which would point a child back at the checkout. */
function cleanEnvironment() {
  const added = /^(npm_(package_|lifecycle_|config_local_prefix)|NODE_PATH$|INIT_CWD$)/;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !added.test(name)));
  const folders = env.PATH.split(path.delimiter).filter((one) => !one.endsWith('node_modules/.bin'));
  return {
    ...env,
    PATH: folders.join(path.delimiter),
    JOBS: 'max',
    npm_config_audit: 'false',
    npm_config_fund: 'false',
    npm_config_update_notifier: 'false',
    // Otherwise it first looks for a binary outside the registry, and the result depends on the network.
    npm_config_build_from_source: 'libxmljs2',
  };
}

/** Gives a function that runs a program in `cwd` and returns its output, or throws with all that it printed. */
function shell(cwd, env = cleanEnvironment()) {
  return (program, ...args) => {
    const options = { cwd, env, encoding: 'utf8', timeout: TIMEOUT_MS, maxBuffer: 2 ** 26 };
    const { status, error, stdout, stderr } = spawnSync(program, args, options);
    if (status === 0) return stdout;
    const reason = error?.message ?? `exit code ${status}`;
    throw new Error(`${[program, ...args].join(' ')}: ${reason}\n${stdout ?? ''}${stderr ?? ''}`);
  };
}

/** An environment in which `node`, npm and native builds all use this major version of Node. */
function withNode(major, work) {
  const env = cleanEnvironment();
  const withBinary = (folder) => ({ ...env, PATH: folder + path.delimiter + env.PATH });
  if (process.version.startsWith(`v${major}.`)) return withBinary(path.dirname(process.execPath));
  if (process.platform !== 'linux') throw new Error(`Off Linux, run this case under Node ${major} itself.`);

  const [folder, name] = [path.join(work, `node-${major}`), `node-linux-${process.arch}`];
  const home = path.join(folder, 'node_modules', name);
  if (!fs.existsSync(home)) shell(work)('npm', 'install', '--prefix', folder, `${name}@${major}`);
  return { ...withBinary(path.join(home, 'bin')), npm_config_nodedir: home };
}

module.exports = { shell, withNode };
