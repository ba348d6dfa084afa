const http = require('node:http');
const { cleanUp } = require('./cleanup');
const { basic } = require('./site');

/** Sends all of a body but its last `held` bytes. `finish` sends those, and gives the answer. */
function beginUpload(port, path, { user, body, held = 1, method = 'PUT', headers, chunked = false }) {
  const bytes = Buffer.from(body);
  const req = http.request({
    ...{ host: '127.0.0.1', port, path, method, agent: false },
    headers: {
      ...(user && { Authorization: basic(user) }),
      ...(chunked || { 'Content-Length': bytes.length }),
      ...headers,
    },
  });
  cleanUp(() => req.destroy());
  const answer = new Promise((resolve) => {
    req.on('error', (error) => resolve({ error }));
    req.on('response', (res) => {
      const chunks = [];
      const done = () =>
        resolve({ status: res.statusCode, headers: res.headers, text: String(Buffer.concat(chunks)) });
      res
        .on('data', (chunk) => chunks.push(chunk))
        .on('end', done)
        .on('error', done);
    });
  });
  req.write(bytes.subarray(0, -held));
  return { req, answer, finish: () => req.end(bytes.subarray(-held)) && answer };
}

module.exports = { beginUpload };
