// `npm test` leaves the long ones to `npm run test:all`, and repeats on Express 4 only what leans on Express most.
const IS_QUICK = process.env.npm_lifecycle_event === 'test';
const LEFT_OUT = IS_QUICK ? ['\\.(soak|browser)\\.test\\.js$'] : [];
const ON_EXPRESS_4 = IS_QUICK
  ? ['http/{hosts,paths,proxies,reads}', 'identity/*', 'pages/error-pages']
  : ['{http,identity,pages}/**/*'];

const shared = {
  // Tests run the build, as users do: no transform.
  transform: {},
  testEnvironment: 'node',
  setupFilesAfterEnv: ['<rootDir>/test/helpers/setup.js'],
};

module.exports = {
  testTimeout: 60_000,
  // One more than two cores, since tests also wait.
  maxWorkers: 3,
  projects: [
    {
      ...shared,
      displayName: 'express 5',
      testMatch: ['<rootDir>/test/**/*.test.js'],
      testPathIgnorePatterns: LEFT_OUT,
    },
    {
      ...shared,
      displayName: 'express 4',
      testMatch: ON_EXPRESS_4.map((name) => `<rootDir>/test/${name}.test.js`),
      testPathIgnorePatterns: ['\\.browser\\.test\\.js$', ...LEFT_OUT],
      moduleNameMapper: { '^express$': 'express4' },
    },
  ],
};
