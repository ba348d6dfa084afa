const { ldapWarehouse } = require('xml-cbac/ldap');
const { repository } = require('../helpers/repository');
const { eventually } = require('../helpers/site');
const { open, push, slapd, SUFFIX } = require('../helpers/slapd');
const { relay } = require('./relay');

const TTL_MS = 500;
const STUDENTS = '<allow id="students" type="student" mode="read" topic="open"/>';
const PROFESSORS = '<allow id="professors" type="professor" mode="read" topic="open"/>';
const disable = (_, record) => ({ ...record, status: 'disabled' });

/** A provider, and a replica that follows it through `link`. */
async function pair(policies) {
  const [repo, provider] = [repository({ policies }), await slapd({ database: 'overlay syncprov' })];
  await push(repo, provider.options);
  const link = await relay(provider);
  const replica = await slapd({ provider: link });
  const entries = (server) => server.search(SUFFIX, 'entryCSN', 'contextCSN').split('\n\n').sort();
  const inStep = () => eventually(() => expect(entries(replica)).toEqual(entries(provider)));
  await inStep();
  const store = (...servers) =>
    open(ldapWarehouse({ ...provider.options, url: servers.map(({ url }) => url) }));
  return { repo, provider, replica, link, inStep, store };
}

module.exports = { disable, pair, PROFESSORS, STUDENTS, TTL_MS };
