const { cleanUp } = require('../helpers/cleanup');
const { basic, eventually, sleep } = require('../helpers/site');

const logOf = (seq) => `<log><seq>${seq}</seq><private>SECRET</private></log>`;
const seqOf = (text) => Number(/<seq>(\d+)<\/seq>/.exec(text)?.[1]);

const POLICIES = `
  <allow id="read" type="student" mode="read" topic="open"/>
  <allow id="keep" type="secretary" mode="read write" topic="*"/>
  <deny id="private" type="student" mode="read" topic="open" part="//private"/>
  <deny id="barred" user="student2" mode="read" topic="open"/>`;
const CONTENT = {
  policies: POLICIES,
  documents: { 'open/a.xml': '<a>open</a>', 'open/log.xml': logOf(0), 'closed/s.xml': '<s>SECRET</s>' },
};

/**
 * Steady reads, views, refused reads and writes, until `stop()`. Each client judges its answer: true is
 * served rightly, false is not served just now, and a text is something that must never happen.
 */
function mixedLoad({ raw }) {
  const as = (user, path, more) => raw(path, { headers: { authorization: basic(user) }, ...more });
  const refused = ({ status, text }) =>
    status < 400 || text.includes('SECRET') ? `granted: ${text}` : status === 403;
  let [sent, acknowledged, running] = [0, 0, true];
  const clients = {
    reader: async () => (await as('student1', '/open/a.xml')).text === '<a>open</a>',
    stranger: async () => refused(await as('student1', '/closed/s.xml')),
    barred: async () => refused(await as('student2', '/open/a.xml')),
    async viewer() {
      const least = acknowledged;
      const { status, text } = await as('student1', '/open/log.xml');
      if (text.includes('SECRET')) return `leaked: ${text}`;
      return status === 200 && (seqOf(text) >= least || `older than write ${least}: ${text}`);
    },
    async writer() {
      const { status } = await as('secretary1', '/open/log.xml', { method: 'PUT', body: logOf(++sent) });
      statuses.add(status);
      if (status === 204) acknowledged = sent;
      return status === 204;
    },
  };

  const [wrongs, statuses, served, unserved] = [[], new Set(), {}, new Set()];
  const loops = Object.entries(clients).map(async ([name, ask]) => {
    for (served[name] = 0; running; await sleep(10)) {
      const verdict = await ask().catch(() => false);
      if (verdict === true) served[name]++;
      else if (verdict === false) unserved.add(name);
      else wrongs.push(verdict);
    }
  });
  const stop = async () => {
    running = false;
    await Promise.all(loops);
    return { wrongs, acknowledged, unserved: [...unserved].sort() };
  };
  cleanUp(stop);

  /** Waits until each of these clients has been served a few more times. */
  const serves = (names = Object.keys(clients)) => {
    const before = { ...served };
    return eventually(
      () => expect(names.filter((name) => served[name] < before[name] + 5)).toEqual([]),
      30_000,
    );
  };
  return { serves, stop, writeStatuses: statuses };
}

module.exports = { CONTENT, POLICIES, logOf, mixedLoad, seqOf };
