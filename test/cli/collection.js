const fs = require('node:fs');
const { repository } = require('../helpers/repository');
const { cli } = require('./bin');

const XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"';
const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

const xsd = (body, more = '') =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" ${more}>${body}</xs:schema>`;
const rng = (name, body = '<text/>', more = '') =>
  `<element name="${name}" xmlns="http://relaxng.org/ns/structure/1.0" ${more}>${body}</element>`;
const oasis = (body) => `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">${body}</catalog>`;
const xslt = (version, body = '<p/>') =>
  `<x:stylesheet version="${version}" xmlns:x="http://www.w3.org/1999/XSL/Transform"><x:template match="/">${body}</x:template></x:stylesheet>`;
const including = (name, ...hrefs) =>
  `<${name} ${XI}>${hrefs.map((href) => `<xi:include href="${href}"/>`).join('')}</${name}>`;

/** What stands inside a catalog, a line for each element, without comments. */
const linesOf = (text) =>
  text.replace(/<!--[^]*?-->/g, '').match(/<(dtd|import|work|property|topic|folder|document) [^>]*>/g);

/** Runs `init` on these documents, and adds `reader1` and `librarian1`. */
async function initialised(documents) {
  const repo = repository({ documents, users: { reader1: '<reader/>', librarian1: '<librarian/>' } });
  fs.rmSync(repo.file('warehouse'), { recursive: true });
  const { code, stderr } = await cli(repo)('init');
  expect({ code, stderr }).toMatchObject({ code: 0 });
  const catalog = repo.read('warehouse/catalog.xml');
  const lines = (pattern) => linesOf(catalog).filter((line) => pattern.test(line));
  return { repo, stderr, catalog, lines };
}

/** What `check` finds, with each file by its path under `documents`. */
async function findingsOf(repo) {
  const { findings } = (await cli(repo)('check', '--json')).json;
  return findings.map((one) => ({ ...one, file: one.file.replace(`${repo.file('documents')}/`, '') }));
}

module.exports = { XI, XSI, findingsOf, including, initialised, linesOf, oasis, rng, xsd, xslt };
