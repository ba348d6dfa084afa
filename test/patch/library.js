const fs = require('node:fs');
const { site } = require('../helpers/site');

const TYPE = 'application/xml-patch+xml';
const CATALOG = '<topic name="t"><folder path="."/></topic>';

const wrap = (operations, declarations = '') =>
  `<p:patch xmlns:p="urn:ietf:rfc:7351" ${declarations}>${operations.replace(/<(\/?)(add|replace|remove)\b/g, '<$1p:$2')}</p:patch>`;

let policies = 0;
/** A policy for professors on the one topic. */
function policy(effect, mode, part, more = '') {
  const selects = part === undefined ? '' : `part="${part}"`;
  return `<${effect} id="p${policies++}" type="professor" mode="${mode}" topic="t" ${selects} ${more}/>`;
}
const allow = (...given) => policy('allow', ...given);
const deny = (...given) => policy('deny', ...given);
const EVERYTHING = allow('read write');

/** A guarded library in which professor1 patches. */
async function library(content = {}) {
  const made = await site({ catalog: CATALOG, policies: EVERYTHING, documents: {}, ...content });
  const send = (body, { path = '/d.xml', user = 'professor1', headers = {} } = {}) =>
    made.request('patch', path, user).type(TYPE).set(headers).send(body);
  const bytes = (path = 'd.xml') => fs.readFileSync(made.file(`documents/${path}`));
  return {
    ...made,
    send,
    bytes,
    me: made.cbac.as({ user: 'professor1' }),
    patch: (operations, options) => send(wrap(operations, options?.declarations), options),
    stored: (path) => bytes(path).toString(),
    async under(...given) {
      made.setPolicies(given.join(''));
      await made.cbac.reload();
    },
    /** Stores a document and patches it. Gives the new text; or the status and error, if nothing has changed. */
    async result(document, operations, declarations) {
      made.write('documents/d.xml', document);
      const { status, body } = await send(wrap(operations, declarations));
      if (status === 204) return bytes().toString();
      expect(bytes().equals(Buffer.from(document))).toBe(true);
      return status === 403 ? 403 : `${status} ${body.error}`;
    },
  };
}

/** One library for a file's tests, since each starts a worker. It gives it under these policies. */
function sharedLibrary(content) {
  let made;
  beforeAll(async () => (made = await library(content)));
  return async (policies = [EVERYTHING]) => {
    await made.under(...policies);
    made.decisions.length = 0;
    return made;
  };
}

/** Each case has operations; the status, or the arguments of a `replace` that gives the result; and a document. */
async function expectResults({ result }, usual, cases) {
  for (const [operations, expected, document = usual] of cases) {
    const wanted = Array.isArray(expected) ? document.replace(...expected) : expected;
    expect([operations, await result(document, operations)]).toEqual([operations, wanted]);
  }
}

module.exports = { expectResults, sharedLibrary, allow, CATALOG, deny, EVERYTHING, library, TYPE, wrap };
