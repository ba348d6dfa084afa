const { cleanUp } = require('../helpers/cleanup');
const { site } = require('../helpers/site');

const [OPEN, CLOSED] = ['/open/a.xml', '/closed/s.xml'];
const policies = `
  <allow id="open" type="anyone" mode="read" topic="open"/>
  <allow id="physics" type="student" mode="read" topic="closed" when="subject.department = 'physics'"/>
  <allow id="local" user="secretary1" mode="read" topic="closed"/>
  <allow id="remote" user="test:named" mode="read" topic="closed"/>`;

/** Claims that open the closed document. */
const CLAIMS = { sub: 's1', credentials: [{ type: 'student', properties: { department: 'physics' } }] };

/** A site that trusts these authorities. `bearer` takes a token or a promise of one. */
async function trusting(...authorities) {
  const app = await site({ policies, options: { authorities } });
  const bearer = async (token, path = CLOSED) => app.get(path).set('Authorization', `Bearer ${await token}`);
  return { ...app, bearer, statusOf: async (token, path) => (await bearer(token, path)).status };
}

const now = () => Math.floor(Date.now() / 1000);

/** Moves the wall clock until the test ends. Timers run as usual. */
function moveClock(seconds) {
  const moved = Date.now() + seconds * 1000;
  const real = ['hrtime', 'nextTick', 'performance', 'queueMicrotask'];
  const timers = ['Immediate', 'Interval', 'Timeout'].flatMap((kind) => [`set${kind}`, `clear${kind}`]);
  jest.useFakeTimers({ now: moved, doNotFake: [...real, ...timers] });
  cleanUp(() => jest.useRealTimers());
}

module.exports = { CLAIMS, CLOSED, OPEN, moveClock, now, trusting };
