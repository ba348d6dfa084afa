const { repository } = require('../helpers/repository');
const { open, settle } = require('./indexes');

const catalogOf = (select) =>
  `<property name="owner" select="${select}"/><topic name="t"><folder path="t"/></topic>`;
const dtdOf = (owner) => `<!ELEMENT r ANY><!ATTLIST r owner CDATA "${owner}" other CDATA "student1">`;
const CONTENT = {
  catalog: catalogOf('/r/@owner'),
  policies: '<allow id="own" type="student" mode="read" topic="t" when="document.owner = subject.id"/>',
  documents: {
    'r.dtd': dtdOf('student1'),
    't/default.xml': '<!DOCTYPE r SYSTEM "../r.dtd"><r/>',
    't/one.xml': '<r owner="student1"/>',
    't/two.xml': '<r owner="student2"/>',
    't/torn.xml': '<r owner="student1">',
  },
};
const USUAL = [['default.xml', 'one.xml'], ['two.xml']];

async function listed({ cbac }) {
  const names = async (user) => {
    const found = [];
    for await (const { name } of cbac.as({ user }).list('t/')) found.push(name);
    return found;
  };
  return [await names('student1'), await names('student2')];
}

async function filled(repo) {
  await settle();
  const library = await open(repo);
  await library.core.properties.index.filling.now();
  return library;
}

/** A repository with the index that a closed guard left. */
async function indexed(content = CONTENT) {
  const repo = repository(content);
  await (await filled(repo)).cbac.close();
  return repo;
}

/** What a new guard lists, and how many documents it parses for that. */
async function afterRestart(repo) {
  await settle();
  const library = await open(repo);
  const found = [await listed(library), library.jobs('select')];
  await library.cbac.close();
  return found;
}

module.exports = { CONTENT, USUAL, afterRestart, catalogOf, dtdOf, filled, indexed, listed };
