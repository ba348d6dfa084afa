const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { devDependencies } = require('../../package.json');
const { PROJECT } = require('../helpers/docs');
const { shell, withNode } = require('./shell');

const ours = (name) => `${name}@${devDependencies[name]}`;

/** Runs a program that serves the repository, and holds what it reports against the case. */
function serve(run, file, { node, express, native }) {
  const report = JSON.parse(run('node', file));
  assert.deepEqual(report, { node, express, native: native ?? report.native });
}

const CONSUMERS = {
  commonjs: { check: (run, testCase) => serve(run, 'commonjs.cjs', testCase) },
  esm: { check: (run, testCase) => serve(run, 'esm.mjs', testCase) },
  typescript: {
    needs: ({ express }) => [ours('typescript'), `@types/express@${express}`],
    check(run, testCase, folder) {
      fs.copyFileSync(path.join(folder, 'typed.ts'), path.join(folder, 'typed.mts'));
      run('node_modules/.bin/tsc');
      for (const file of ['out/typed.js', 'out/typed.mjs']) serve(run, file, testCase);
      // Many projects still resolve modules in the way that knows no "exports".
      const old = ['--module', 'commonjs', '--moduleResolution', 'node10', '--esModuleInterop', '--allowJs'];
      run('node_modules/.bin/tsc', '--noEmit', '--strict', '--target', 'es2020', ...old, 'typed.ts');
    },
  },
  jest: {
    needs: () => [ours('jest'), ours('supertest')],
    check: (run) => assert.ok(JSON.parse(run('node_modules/.bin/jest', '--json')).numPassedTests > 0),
  },
};

/** Installs `spec` into a new project, and uses it in each of the ways that the case names. */
function tryCase(testCase, spec, work) {
  const folder = path.join(work, testCase.name);
  fs.cpSync(path.join(__dirname, 'consumer'), folder, { recursive: true });
  for (const name of ['documents', 'warehouse', 'credentials']) {
    fs.cpSync(path.join(PROJECT, 'xml-repo', name), path.join(folder, 'xml-repo', name), { recursive: true });
  }
  fs.writeFileSync(path.join(folder, 'package.json'), JSON.stringify({ name: 'consumer', private: true }));

  const run = shell(folder, withNode(testCase.node, work));
  const consumers = testCase.consumers.map((name) => CONSUMERS[name]);
  const tools = consumers.flatMap(({ needs }) => needs?.(testCase) ?? []);
  run('npm', 'install', ...testCase.flags, spec, `express@${testCase.express}`, ...tools);
  for (const { check } of consumers) check(run, testCase, folder);
  run('node', 'bin.cjs');
}

module.exports = { tryCase };
