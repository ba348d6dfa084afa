const { cleanUp } = require('./cleanup');

/** Until the test ends, a timer that is set for `ms` fires after `instead`. */
function hurry(ms, instead) {
  const { setTimeout: real } = global;
  const spy = jest.spyOn(global, 'setTimeout');
  spy.mockImplementation((work, wait, ...rest) => real(work, wait === ms ? instead : wait, ...rest));
  cleanUp(() => spy.mockRestore());
}

module.exports = { hurry };
