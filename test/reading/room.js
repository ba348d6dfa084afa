const { readingRoom } = require('xml-cbac/pages');
const { client, site } = require('../helpers/site');

/** Everyone reads `open`, less any `secret`; professors read everything. */
const POLICIES = `
  <allow id="open" type="anyone" mode="read" topic="open"/>
  <allow id="professors" type="professor" mode="read" topic="*"/>
  <deny id="secrets" type="anyone" mode="read" topic="open" part="//secret" when="not (subject is professor)"/>`;

/** A site with a reading room at /read. `page` asks the room as a browser would, and `get` the guard. */
async function room({ reading, policies = POLICIES, ...content } = {}) {
  const after = (app, cbac) => app.use('/read', readingRoom(cbac, { libraryUrl: '/library/', ...reading }));
  const made = await site({ policies, after, ...content });
  const reader = client(`${made.url}/read`);
  // The search index may report problems of its own at any time.
  const told = () => made.problems.map(({ message }) => message).join('\n');
  return { ...made, reader, told, page: (path, user) => reader.get(path, user).accept('text/html') };
}

const ESCAPES = { amp: '&', lt: '<', gt: '>', quot: '"' };
const unescaped = (html) => html.replace(/&(amp|lt|gt|quot);/g, (_, name) => ESCAPES[name]);

const articleIn = (html) => /<article[ >].*<\/article>/s.exec(html)?.[0] ?? '';

/** The words as a reader has them: blocks part them, and other tags do not. */
function textIn(html) {
  const parted = html.replace(
    /<\/?(p|div|li|h\d|t[dh]|d[td]|br|summary|figcaption|section|pre)\b[^>]*>/g,
    ' ',
  );
  return unescaped(parted.replace(/<[^>]*>/g, ''))
    .replace(/\s+/g, ' ')
    .trim();
}

/** The text of each element of this name, which must not hold another. */
function textsOf(html, name) {
  return [...html.matchAll(new RegExp(`<${name}(?: [^>]*)?>(.*?)</${name}>`, 'gs'))].map(([, inner]) =>
    textIn(inner),
  );
}

/** Each link's text and URL. */
function linksIn(html) {
  return [...html.matchAll(/<a [^>]*?href="([^"]*)"[^>]*>(.*?)<\/a>/gs)].map(([, url, inner]) => [
    textIn(inner),
    unescaped(url),
  ]);
}

module.exports = { POLICIES, articleIn, linksIn, room, textIn, textsOf };
