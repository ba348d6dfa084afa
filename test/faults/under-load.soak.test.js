const { execFileSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const { cleanUp } = require('../helpers/cleanup');
const { describeWith, findProgram } = require('../helpers/needs');
const { CATALOG, catalogFile, policiesFile, repository } = require('../helpers/repository');
const { basic, eventually, sleep } = require('../helpers/site');
const { host } = require('./host');
const { CONTENT, POLICIES, logOf, mixedLoad, seqOf } = require('./load');

const READERS = ['reader', 'stranger', 'barred', 'viewer'];
const reorder = { intervalMs: 20, idleMs: 0 };

/** Brings about `fault` under load, and checks what must hold after any. Gives the clients that went unserved. */
async function survives(fault, { repo = repository(CONTENT), under } = {}) {
  let app = await host(repo, { options: { reorder }, under });
  const load = mixedLoad(app);
  await load.serves();
  app = (await fault({ repo, app, load })) ?? app;
  await load.serves();

  const { wrongs, acknowledged, unserved } = await load.stop();
  expect(wrongs).toEqual([]);
  const stored = repo.read('documents/open/log.xml');
  expect(stored).toBe(logOf(seqOf(stored)));
  expect(seqOf(stored)).toBeGreaterThanOrEqual(acknowledged);
  expect(app.health()).toEqual({ running: true, stderr: '' });
  return unserved;
}

/** A second warehouse. Its policies with the first one's catalog, or the other way round, would open `closed`. */
const SWAPPED = {
  'catalog.xml': catalogFile(
    '<topic name="closed"><folder path="open"/></topic><topic name="open"><folder path="closed"/></topic>',
  ),
  'policies/main.xml': policiesFile(
    `${POLICIES.replaceAll('"open"', '"closed"')}<allow id="new" type="professor" mode="read" topic="closed"/>`,
  ),
};
const inForce = (app, second) =>
  eventually(async () => expect(await app.status('/open/a.xml', 'professor1')).toBe(second ? 200 : 403));

describeWith('prlimit', findProgram('prlimit'))('a full disk', () => {
  test('refuses writes with 507, and reads go on', async () => {
    const unserved = await survives(async ({ app, load }) => {
      // With this limit, no file of the process can grow.
      const limit = (bytes) =>
        execFileSync('prlimit', ['--pid', String(app.pid), `--fsize=${bytes}:unlimited`]);
      limit(0);
      await eventually(() => expect(load.writeStatuses).toContain(507));
      await eventually(() =>
        expect(app.problems).toEqual(expect.arrayContaining(['ERR_CBAC_WRITE', 'ERR_CBAC_STATE'])),
      );
      await load.serves(READERS);
      limit('unlimited');
    });
    expect(unserved).toEqual(['writer']);
  });
});

const isRoot = process.getuid?.() === 0;
describeWith('setpriv', !isRoot || findProgram('setpriv'))('a read-only state folder', () => {
  test('is reported once, and the counts are saved when it is mended', async () => {
    // Root would ignore the folder's mode.
    const under = isRoot ? ['setpriv', '--bounding-set=-dac_override', '--inh-caps=-dac_override'] : [];
    const fault = async ({ repo, app, load }) => {
      const count = () => Number(/id="read" frequency="(\d+)"/.exec(repo.read('state/ap/student.xml'))[1]);
      fs.chmodSync(repo.file('state/ap'), 0o555);
      cleanUp(() => fs.chmodSync(repo.file('state/ap'), 0o755));
      await eventually(() => expect(app.problems).toContain('ERR_CBAC_STATE'));
      const before = count();
      await load.serves();
      expect(app.problems).toEqual(['ERR_CBAC_STATE']);
      fs.chmodSync(repo.file('state/ap'), 0o755);
      await eventually(() => expect(count()).toBeGreaterThanOrEqual(before + 5));
    };
    expect(await survives(fault, { under })).toEqual([]);
  });
});

test('a half-saved policy file, cut off before its denies', async () => {
  const unserved = await survives(async ({ repo, app, load }) => {
    const whole = SWAPPED['policies/main.xml'].replaceAll('"closed"', '"open"');
    for (const [at, length] of [0, whole.indexOf('<deny')].entries()) {
      repo.write('warehouse/policies/main.xml', whole.slice(0, length));
      await eventually(() => expect(app.problems).toHaveLength(at + 1));
      await load.serves();
    }
    repo.write('warehouse/policies/main.xml', whole);
    await inForce(app, true);
  });
  expect(unserved).toEqual([]);
});

describeWith('git', findProgram('git'))('a git checkout of the warehouse', () => {
  test('never mixes two commits', async () => {
    const repo = repository(CONTENT);
    const env = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: '1' };
    const git = (...args) => execFileSync('git', args, { cwd: repo.file('warehouse'), env, stdio: 'pipe' });
    const commit = (branch) => {
      git('checkout', '-b', branch);
      git('add', '.');
      git('-c', 'user.name=secretary1', '-c', 'user.email=secretary1@example.org', 'commit', '-m', branch);
    };
    git('init');
    commit('first');
    for (const [name, content] of Object.entries(SWAPPED)) repo.write(`warehouse/${name}`, content);
    commit('second');
    const fault = async ({ app }) => {
      for (const branch of ['first', 'second', 'first', 'second']) {
        git('checkout', branch);
        await inForce(app, branch === 'second');
      }
    };
    expect(await survives(fault, { repo })).toEqual([]);
  });
});

test('a swapped symlink, however often', async () => {
  const repo = repository({ ...CONTENT, catalog: CATALOG });
  fs.renameSync(repo.file('warehouse'), repo.file('first'));
  fs.cpSync(repo.file('first'), repo.file('second'), { recursive: true });
  for (const [name, content] of Object.entries(SWAPPED)) repo.write(`second/${name}`, content);
  const swap = (name) => {
    fs.symlinkSync(name, repo.file('next'));
    fs.renameSync(repo.file('next'), repo.file('warehouse'));
  };
  swap('first');
  const fault = async ({ app }) => {
    for (const last of ['second', 'first', 'second']) {
      for (let turn = 0; turn < 100; turn++, await sleep(5)) swap(turn % 2 ? 'first' : 'second');
      swap(last);
      await inForce(app, last === 'second');
    }
  };
  expect(await survives(fault, { repo })).toEqual([]);
});

test('killed workers', async () => {
  const unserved = await survives(async ({ app, load }) => {
    for (let turn = 0; turn < 3; turn++) {
      expect(await app.killWorkers()).toBeGreaterThan(0);
      await load.serves();
    }
  });
  expect(unserved).not.toContain('stranger');
});

test('a killed process', () =>
  survives(async ({ repo, app, load }) => {
    await app.kill();
    const next = await host(repo, { options: { reorder }, port: app.port });
    await load.serves();
    expect(next.problems).toEqual([]);
    return next;
  }));

test('clients that hang up or trickle', async () => {
  const repo = repository(CONTENT);
  repo.write('documents/closed/large.bin', Buffer.alloc(8_000_000));
  const head = (line, more = '') =>
    `${line} HTTP/1.1\r\nHost: x\r\nAuthorization: ${basic('secretary1')}\r\n${more}\r\n`;
  const requests = [
    head('GET /library/closed/large.bin'),
    head('GET /library/open/log.xml'),
    head('GET /library/open/a.xml').slice(0, 40),
    `${head('PUT /library/open/log.xml', 'Content-Length: 9999\r\n')}${logOf(0)}`,
  ];
  const fault = async ({ app, load }) => {
    const open = async (text) => {
      const socket = net.connect(app.port, '127.0.0.1').on('error', () => {});
      cleanUp(() => socket.destroy());
      await once(socket, 'connect');
      socket.write(text);
      return socket;
    };
    const slow = await Promise.all(requests.flatMap((text) => [1, 2, 3, 4, 5].map(() => open(text))));
    for (let turn = 0; turn < 20; turn++) {
      for (const socket of slow) socket.write(' ');
      const sockets = await Promise.all(requests.map(open));
      await sleep(turn);
      for (const socket of sockets) socket[turn % 2 ? 'resetAndDestroy' : 'destroy']();
    }
    await load.serves();
    for (const socket of slow) socket.destroy();
    if (!fs.existsSync('/proc/self/fd')) return;
    const held = () =>
      fs.readdirSync(`/proc/${app.pid}/fd`).map((fd) => fs.readlinkSync(`/proc/${app.pid}/fd/${fd}`));
    await eventually(() => expect(held().filter((name) => name.endsWith('large.bin'))).toEqual([]));
  };
  expect(await survives(fault, { repo })).toEqual([]);
});
