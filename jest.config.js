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
    { ...shared, displayName: 'express 5', testMatch: ['<rootDir>/test/**/*.test.js'] },
    {
      ...shared,
      displayName: 'express 4',
      testMatch: ['<rootDir>/test/{http,identity,pages}/**/*.test.js'],
      testPathIgnorePatterns: ['\\.browser\\.test\\.js$'],
      moduleNameMapper: { '^express$': 'express4' },
    },
  ],
};
