const { cleanUp } = require('../helpers/cleanup');

/** Adds to what a clock reads until the test ends. It goes on running, and timers keep to real time. */
function forward(clock, ms) {
  const read = clock.now;
  clock.now = () => read.call(clock) + ms;
  cleanUp(() => (clock.now = read));
}

/** Ages every cache, in place of a sleep. */
const skip = (ms) => forward(performance, ms);
const skipWallClock = (ms) => forward(Date, ms);

module.exports = { skip, skipWallClock };
