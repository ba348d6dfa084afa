const { Ber, BerReader, BerWriter } = require('ldapts');
const { tcpServer } = require('./relay');

const [BIND, SEARCH, ENTRY, DONE, CONTROLS] = [0x60, 0x63, 0x64, 0x65, 0xa0];
const PAGED = '1.2.840.113556.1.4.319';

/** An array is a sequence under the tag that stands first in it. */
function write(writer, value) {
  if (typeof value === 'function') value(writer);
  else if (typeof value === 'number') writer.writeInt(value);
  else if (typeof value === 'string') writer.writeString(value);
  else if (Buffer.isBuffer(value)) writer.writeBuffer(value, Ber.OctetString);
  else {
    writer.startSequence(value[0]);
    for (const part of value.slice(1)) write(writer, part);
    writer.endSequence();
  }
  return writer;
}
const encode = (value) => write(new BerWriter(), value).buffer;
const result = (tag, code) => [tag, (writer) => writer.writeEnumeration(code), '', ''];

/** The contents of each element in `bytes`. */
function elements(bytes) {
  const found = [];
  for (const reader = new BerReader(bytes); reader.remain > 0;) {
    const tag = reader.peek();
    found.push(Object.assign(reader.readString(tag, true), { tag }));
  }
  return found;
}

function answer(handlers, [id, operation, controls = Buffer.alloc(0)]) {
  const reply = (...parts) => encode([0x30, id.readUIntBE(0, id.length), ...parts]);
  if (operation.tag === BIND) {
    const [, dn, password] = elements(operation).map(String);
    const { code = 0, control } = handlers.bind?.(dn, password) ?? {};
    return [reply(result(BIND + 1, code), ...(control ? [[CONTROLS, [0x30, ...control]]] : []))];
  }
  if (operation.tag !== SEARCH) return [];
  const paging = elements(controls)
    .map(elements)
    .find(([oid]) => String(oid) === PAGED);
  const [size, cookie] = paging ? elements(elements(paging.at(-1))[0]) : [];
  const attributes = elements(elements(operation).at(-1)).map(String);
  const found = handlers.search({
    attributes,
    size: size?.readUIntBE(0, size.length),
    cookie: cookie?.toString(),
  });
  const entries = (found.entries ?? []).map(({ dn, ...held }) => {
    const listed = Object.entries(held).map(([name, values]) => [0x30, name, [0x31, ...values]]);
    return reply([ENTRY, dn, [0x30, ...listed]]);
  });
  const more = found.cookie ? [[CONTROLS, [0x30, PAGED, encode([0x30, 0, found.cookie])]]] : [];
  return [...entries, reply(result(DONE, found.code ?? 0), ...more)];
}

/**
 * An LDAP server that gives the answers of other makers, which slapd never does. `bind(dn, password)` gives
 * `{ code, control }`, and `search({ attributes, size, cookie })` gives `{ entries, cookie, code }`.
 */
function otherServer(handlers) {
  return tcpServer((socket) =>
    // Requests are small, and arrive whole.
    socket.on('data', (bytes) => {
      for (const message of elements(bytes)) socket.write(Buffer.concat(answer(handlers, elements(message))));
    }),
  );
}

module.exports = { otherServer };
