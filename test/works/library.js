const { site } = require('../helpers/site');

const XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"';
const PNG = Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex');
const include = (href, more = '') => `<xi:include ${XI} href="${href}" ${more}/>`;

const CATALOG = `<work document="mss/book.xml" fragments="pages"/>
  <topic name="mss"><folder path="mss"/></topic>
  <topic name="pages" accept=".png"><folder path="pages"/></topic>`;

/** Secretaries may do anything, and students are denied `//private`. */
const POLICIES = `<allow id="read" type="member" mode="read" topic="*"/>
  <allow id="write" type="secretary" mode="write" topic="*"/>
  <deny id="private" type="student" mode="read" topic="mss" part="//private"/>`;

const DOCUMENTS = {
  'mss/book.xml': `<book><title>Book</title>${include('../pages/1.xml')}${include('../pages/2.xml')}<code>${include('../pages/code.txt', 'parse="text"')}</code></book>`,
  'pages/1.xml': '<page id="a">one<private>SECRET</private></page>',
  'pages/2.xml': '<page id="b">two</page>',
  'pages/spare.xml': '<page id="c">spare<private>SECRET</private></page>',
  'pages/code.txt': 'if (a < b)',
  'pages/seal.png': PNG,
};

function works({ catalog = CATALOG, policies = '', documents, ...rest } = {}) {
  return site({ catalog, policies: POLICIES + policies, documents: { ...DOCUMENTS, ...documents }, ...rest });
}

module.exports = { CATALOG, DOCUMENTS, PNG, POLICIES, include, works };
