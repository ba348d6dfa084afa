// Hosts' middleware replaces res.write, res.end and res.writeHead with forms of its own.
const { once } = require('node:events');
const net = require('node:net');
const compression = require('compression');
const session = require('express-session');
const helmet = require('helmet');
const morgan = require('morgan');
const { adminConsole, subscriptionPages } = require('xml-cbac/pages');
const { basic, client, eventually, site } = require('../helpers/site');
const { hurry } = require('../helpers/timers');

const long = (count) => `<r>${'<p>Ein Satz über nichts.</p>'.repeat(count)}<private>SECRET</private></r>`;
const CONTENT = {
  documents: {
    'open/a.xml': long(100),
    'open/large.xml': long(5000),
    'open/torn.xml': '<r>',
    'closed/s.xml': '<s/>',
  },
  policies: `<allow id="read" type="member" mode="read" topic="open"/>
    <allow id="write" type="secretary" mode="write" topic="open"/>
    <deny id="private" type="student" mode="read" topic="open" part="//private"/>`,
  options: { limits: { uploadBytes: 200_000 } },
};
const MIDDLEWARE = {
  session: () => session({ secret: 'test', resave: true, saveUninitialized: true }),
  compression: () => compression({ threshold: 0 }),
  helmet: () => helmet(),
  morgan: (lines) => morgan('tiny', { stream: { write: (line) => lines.push(line) } }),
};
const ALL = Object.keys(MIDDLEWARE);

async function hostWith(names) {
  const lines = [];
  const library = await site({
    ...CONTENT,
    before: (app) => names.forEach((name) => app.use(MIDDLEWARE[name](lines))),
    after(app, cbac) {
      app.use('/subscribe', subscriptionPages(cbac));
      app.use('/admin', adminConsole(cbac, { admins: ['secretary1'] }));
      app.get(
        '/own/:name',
        cbac.protect('read', (req) => `open/${req.params.name}`),
        (req, res) => res.send('own'),
      );
    },
  });
  return { ...library, lines };
}

const timeless = ({ text }) => text?.replace(/datetime="[^"]*"/g, '');
const [FORM, HTML] = [{ 'Content-Type': 'application/x-www-form-urlencoded' }, { Accept: 'text/html' }];
const REQUESTS = [
  [200, 'get', '/library/open/a.xml', 'secretary1'],
  [200, 'head', '/library/open/a.xml', 'secretary1'],
  [200, 'get', '/library/open/large.xml', 'secretary1'],
  [200, 'get', '/library/open/a.xml', 'student1'],
  [200, 'head', '/library/open/a.xml', 'student1'],
  [200, 'get', '/library/open/a.xml?expand', 'secretary1'],
  [206, 'get', '/library/open/a.xml', 'secretary1', { Range: 'bytes=0-9', 'Accept-Encoding': 'identity' }],
  [304, 'get', '/library/open/a.xml', 'secretary1', { 'If-None-Match': '*' }],
  [304, 'get', '/library/open/large.xml', 'secretary1', { 'If-None-Match': '*' }],
  [304, 'get', '/library/open/a.xml', 'student1', { 'If-None-Match': '*' }],
  [301, 'get', '/library/open', 'student1'],
  [200, 'get', '/library/open/', 'student1', HTML],
  [400, 'get', '/library/%ff', 'student1'],
  [401, 'get', '/library/open/a.xml', undefined, HTML],
  [403, 'get', '/library/closed/s.xml', 'student1'],
  [404, 'get', '/library/open/none.xml', 'student1', HTML],
  [405, 'post', '/library/open/a.xml', 'student1', {}, 'x'],
  [412, 'get', '/library/open/a.xml', 'secretary1', { 'If-Match': '"old"' }],
  [416, 'get', '/library/open/a.xml', 'secretary1', { Range: 'bytes=999999-' }],
  [500, 'get', '/library/open/torn.xml', 'student1'],
  [201, 'put', '/library/open/new.xml', 'secretary1', {}, '<r/>'],
  [204, 'put', '/library/open/new.xml', 'secretary1', {}, long(3000)],
  [400, 'put', '/library/open/new.xml', 'secretary1', {}, '<r>'],
  [403, 'put', '/library/open/new.xml', 'student1', HTML, long(3000)],
  [413, 'put', '/library/open/new.xml', 'secretary1', {}, long(10_000)],
  [204, 'delete', '/library/open/new.xml', 'secretary1'],
  [200, 'get', '/own/a.xml', 'secretary1'],
  [403, 'get', '/own/a.xml', 'student1'],
  [200, 'get', '/subscribe/', undefined, HTML],
  [200, 'get', '/subscribe/account', 'student1', HTML],
  [200, 'get', '/admin/types', 'secretary1', HTML],
  [403, 'get', '/admin/', 'student1', HTML],
  [303, 'post', '/admin/ap-files', 'secretary1', { ...FORM, 'Sec-Fetch-Site': 'same-origin' }, 'type=member'],
  [403, 'post', '/admin/ap-files', 'secretary1', { ...FORM, ...HTML }, 'type=member'],
];

test.each([[ALL], [ALL.toReversed()]])('every kind of answer is as it would be without %j', async (names) => {
  const [bare, dressed] = await Promise.all([hostWith([]), hostWith(names)]);
  for (const [status, method, path, user, headers, body] of REQUESTS) {
    const [plain, answer] = await Promise.all(
      [bare, dressed].map(({ url }) =>
        client(url)
          .request(method, path)
          .set({ ...(user && { Authorization: basic(user) }), ...headers })
          .send(body),
      ),
    );
    expect([method, path, answer.status, timeless(answer)]).toEqual([method, path, status, timeless(plain)]);
    for (const name of ['cache-control', 'content-type', 'cbac-view', 'www-authenticate'])
      expect(answer.headers[name]).toBe(plain.headers[name]);
    if (plain.headers['content-security-policy'] && status < 300)
      expect(answer.headers['content-security-policy']).toBe(plain.headers['content-security-policy']);
  }
  expect(dressed.errors).toEqual([]);
  await eventually(() => expect(dressed.lines).toHaveLength(REQUESTS.length));
});

test.each([[['session']], [['compression']], [ALL], [ALL.toReversed()]])(
  'a refused body that trickles on is answered, and then cut off, under %j',
  async (names) => {
    const host = await hostWith(names);
    hurry(5000, 100);
    const refusals = [
      ['PUT /library/open/a.xml', 401],
      ['PATCH /library/open/a.xml', /40[15]/],
      ['POST /library/open/a.xml', 405],
      ['POST /admin/person', 403],
      ['POST /subscribe/new', 403],
    ];
    const asks = refusals.flatMap((refusal) => ['*/*', 'text/html'].map((accept) => [...refusal, accept]));
    await Promise.all(
      asks.map(async ([line, status, accept]) => {
        const socket = net.connect(host.port, '127.0.0.1').on('error', () => undefined);
        let answer = '';
        socket.on('data', (chunk) => (answer += chunk));
        socket.write(
          `${line} HTTP/1.1\r\nHost: a\r\nAccept: ${accept}\r\nAccept-Encoding: gzip\r\nContent-Length: 9999\r\n\r\n<`,
        );
        await once(socket, 'close');
        expect(answer.slice(9, 12)).toMatch(new RegExp(status));
      }),
    );
    await host.get('/open/a.xml', 'student1').expect(200);
    expect(host.errors).toEqual([]);
  },
);
