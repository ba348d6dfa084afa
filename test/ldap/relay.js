const { once } = require('node:events');
const net = require('node:net');
const { cleanUp } = require('../helpers/cleanup');

/** Listens on loopback until the test ends. `drop` hangs up on everyone. */
async function tcpServer(accept) {
  const sockets = new Set();
  const drop = () => sockets.forEach((socket) => socket.destroy());
  const server = net.createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
    accept(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  cleanUp(() => server.close() && drop());
  return { url: `ldap://127.0.0.1:${server.address().port}`, sockets, drop };
}

/**
 * The network between a client and a slapd. `sent` is all that clients have sent. `allow(n)` lets only
 * n more bytes of answers through and holds the rest back; `cutAt(text)` hangs up on a request with that
 * text in it, the nth time; `cutAfter(n)` hangs up on each connection after n bytes of answers.
 */
async function relay({ port }) {
  const flushes = new Set();
  let [allowed, most, cut] = [Infinity, Infinity, undefined];
  const link = await tcpServer((client) => {
    const server = net.connect({ port, host: '127.0.0.1', noDelay: true }).on('error', () => {});
    let held = Buffer.alloc(0);
    const flush = () => {
      const passing = held.subarray(0, Math.min(allowed, most - client.bytesWritten));
      [held, allowed] = [held.subarray(passing.length), allowed - passing.length];
      client.write(passing);
      if (client.bytesWritten >= most) client.destroySoon();
    };
    flushes.add(flush);
    client.on('data', (bytes) => {
      link.sent += bytes.toString('latin1');
      if (cut && bytes.includes(cut.text) && --cut.nth === 0) client.destroy();
      else server.write(bytes);
    });
    server.on('data', (bytes) => {
      held = Buffer.concat([held, bytes]);
      flush();
    });
    client.on('close', () => flushes.delete(flush) && server.destroy());
    server.on('close', () => client.destroy());
  });
  return Object.assign(link, {
    sent: '',
    allow(bytes) {
      allowed = bytes;
      flushes.forEach((flush) => flush());
    },
    cutAfter: (bytes) => (most = bytes),
    cutAt: (text, nth = 1) => (cut = { text, nth }),
  });
}

module.exports = { relay, tcpServer };
