/**
 * Few cases, since compiling libxmljs2 takes minutes, but every value of every column is in one.
 * `native` says whether libxmljs2 must be loaded; left out, either is right.
 */
module.exports = [
  {
    name: 'ignore-scripts',
    source: 'tarball',
    node: 20,
    express: 4,
    flags: ['--ignore-scripts'],
    consumers: ['commonjs', 'esm', 'typescript', 'jest'],
    native: false,
  },
  {
    name: 'omit-optional',
    source: 'tarball',
    node: 24,
    express: 5,
    flags: ['--omit=optional'],
    consumers: ['commonjs', 'esm', 'typescript'],
    native: false,
  },
  {
    name: 'native',
    source: 'tarball',
    node: 24,
    express: 4,
    flags: [],
    consumers: ['commonjs', 'esm', 'jest'],
    native: true,
  },
  // libxmljs2 does not compile on Node 26. That must fail neither the clone's build nor the installation.
  {
    name: 'git',
    source: 'git',
    node: 26,
    express: 5,
    flags: [],
    consumers: ['commonjs', 'esm', 'jest'],
  },
];
