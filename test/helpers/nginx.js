const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const { cleanUp } = require('./cleanup');
const { findProgram } = require('./needs');
const { temporaryFolder } = require('./repository');
const { eventually } = require('./site');

const NGINX = findProgram('nginx');

/** A real nginx on loopback, with this inside its `server` block. Gives its URL. */
async function nginx(block) {
  const folder = temporaryFolder();
  const probe = net.createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${folder};`,
  );
  const config = path.join(folder, 'nginx.conf');
  fs.writeFileSync(
    config,
    `daemon off; master_process off; pid ${folder}/pid; events {}
     http { access_log off; ${temporary.join(' ')} server { listen 127.0.0.1:${port}; ${block} } }`,
  );
  const child = spawn(NGINX, ['-p', folder, '-c', config, '-e', path.join(folder, 'log')], {
    stdio: 'ignore',
  });
  const exited = once(child, 'exit');
  cleanUp(() => child.kill() && exited);
  await eventually(async () => {
    const socket = net.connect(port, '127.0.0.1');
    await once(socket, 'connect').finally(() => socket.destroy());
  });
  return `http://127.0.0.1:${port}`;
}

module.exports = { NGINX, nginx };
