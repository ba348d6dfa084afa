const { site } = require('../helpers/site');

const XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"';
const xsd = (body, attributes = '') =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" ${attributes}>${body}</xs:schema>`;
const oasis = (body) => `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">${body}</catalog>`;
const withoutDeclaration = (text) => text.replace(/^<\?xml.*?\?>\n/, '').trimEnd();

/**
 * A site where professor1 reads and writes everything, and student1 reads all but `part`.
 * `folders` stand in the one topic, beside the top folder.
 */
async function library({ catalog = '', folders = '', policies = '', part = '//secret', ...rest }) {
  const made = await site({
    catalog: `${catalog}<topic name="all"><folder path="."/>${folders}</topic>`,
    policies: `<allow id="edit" type="professor" mode="read write" topic="*"/>
      <allow id="read" type="student" mode="read" topic="*"/>
      <deny id="part" type="student" mode="read" topic="*" part="${part}"/>${policies}`,
    ...rest,
  });
  const read = async (path, user) => {
    const known = made.problems.length;
    const { status, text, body } = await made.get(`/${path}`, user);
    if (status === 200) return withoutDeclaration(text ?? body.toString());
    return `${status} ${text} ${made.problems.slice(known).map(({ message }) => message)}`;
  };
  return {
    ...made,
    /** What student1 gets: the text, or else the status, the answer and the problems reported. */
    view: (path) => read(path, 'student1'),
    expanded: (path) => read(`${path}?expand`, 'professor1'),
    /** `stored`, or else the status and the reason. */
    async store(path, bytes) {
      const { status, body } = await made.put(`/${path}`, 'professor1', bytes);
      return status < 300 ? 'stored' : `${status} ${body.detail}`;
    },
  };
}

module.exports = { library, oasis, XI, xsd };
