const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const manifest = require('../../package.json');
const { PROJECT } = require('../helpers/docs');
const { shell } = require('./shell');

const WANTED =
  /^(package\.json|(README|CONTRIBUTING|SECURITY)\.md|LICENSE|docs\/[\w-]+\.md|docs\/images\/[\w.-]+|schema\/[\w.-]+|dist\/.+\.(m?js|d\.m?ts))$/;

/** Builds and packs the checkout, as `npm publish` would. */
function packTarball(work) {
  const flags = ['--json', '--foreground-scripts=false', '--pack-destination', work];
  const [{ filename, files, size }] = JSON.parse(shell(PROJECT)('npm', 'pack', ...flags));
  return { spec: path.join(work, filename), files: files.map((file) => file.path), size };
}

/** A repository with the checkout's files as they are now, committed or not. */
function makeGitUrl(work) {
  const folder = path.join(work, 'repository');
  const listed = shell(PROJECT)('git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const name of listed.split('\0')) {
    const file = path.join(PROJECT, name);
    if (name && fs.existsSync(file)) fs.cpSync(file, path.join(folder, name));
  }
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.org'];
  const git = (...args) => shell(folder)('git', ...identity, ...args);
  git('init');
  git('add', '.');
  git('commit', '--no-gpg-sign', '--message', 'Snapshot');
  return `git+${pathToFileURL(folder)}`;
}

/** Fails unless these paths are all that users need, and nothing else. */
function checkContents(files) {
  const sourceOf = (file) => file.replace(/^dist/, 'lib').replace(/(?:\.d)?\.(m?)[jt]s$/, '.$1ts');
  const isStale = (file) => file.startsWith('dist/') && !fs.existsSync(path.join(PROJECT, sourceOf(file)));
  const needless = files.filter((file) => !WANTED.test(file) || isStale(file));
  assert.deepEqual(needless, [], `Users do not need: ${needless.join(', ')}`);

  const entries = Object.values(manifest.exports).flatMap((to) => (to.default ? Object.values(to) : to));
  const schema = fs.readdirSync(path.join(PROJECT, 'schema')).map((name) => `schema/${name}`);
  const needed = ['README.md', 'LICENSE', ...entries, ...Object.values(manifest.bin), ...schema];
  const missing = needed.filter((file) => !files.includes(path.posix.normalize(file)));
  assert.deepEqual(missing, [], `Missing from the package: ${missing.join(', ')}`);
}

module.exports = { checkContents, makeGitUrl, packTarball };
