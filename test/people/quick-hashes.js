const crypto = require('node:crypto');

/** Makes scrypt cheap in this process, for a test file that both sets and checks its passwords there. */
function quickHashes() {
  const { scrypt } = crypto;
  let spy;
  beforeAll(() => {
    spy = jest
      .spyOn(crypto, 'scrypt')
      .mockImplementation((password, salt, length, options, done) =>
        scrypt(password, salt, length, options.p === 3 ? { N: 16, r: 8, p: 1 } : options, done),
      );
  });
  afterAll(() => spy.mockRestore());
}

module.exports = { quickHashes };
