// `npm test` leaves the long ones to `npm run test:all`.
const LEFT_OUT = process.env.npm_lifecycle_event === 'test' ? ['\\.(soak|browser)\\.test\\.js$'] : [];

const shared = {
  // Tests run the build, as users do: no transform.
  transform: {},
  testEnvironment: 'node',
  setupFilesAfterEnv: ['<rootDir>/test/helpers/setup.js'],
};

module.exports = {
  testTimeout: 60_000,
  maxWorkers: 2,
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
      testMatch: ['<rootDir>/test/{http,identity,pages}/**/*.test.js'],
      testPathIgnorePatterns: ['\\.browser\\.test\\.js$', ...LEFT_OUT],
      moduleNameMapper: { '^express$': 'express4' },
    },
  ],
};
