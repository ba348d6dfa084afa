const fs = require('node:fs');
const path = require('node:path');
const { ldapWarehouse } = require('xml-cbac/ldap');
const { repository } = require('../helpers/repository');
const { site } = require('../helpers/site');
const { describeLdap, pull, push, slapd } = require('../helpers/slapd');

const LDIF = fs.readFileSync(path.join(__dirname, '..', 'fixtures', 'layout-101', 'warehouse.ldif'), 'utf8');
const DOCUMENTS = {
  'mss/letters.xml': `<letters xmlns:xi="http://www.w3.org/2001/XInclude"><head state="open"/><xi:include href="letters/1.xml"/></letters>`,
  'mss/letters/1.xml': '<letter>Dear<note>SECRET</note></letter>',
  'courses/a.xml': '<course><grade>8</grade></course>',
  'rules/catalog.xml': '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"/>',
  'rules/course.dtd': '<!ELEMENT course (grade)><!ELEMENT grade (#PCDATA)>',
  'rules/list.xsd': '<schema xmlns="http://www.w3.org/2001/XMLSchema"/>',
  'rules/page.xsl': '<stylesheet version="1.0" xmlns="http://www.w3.org/1999/XSL/Transform"/>',
};

async function expectInForce({ cbac, get, put, status, problems }) {
  const { text } = await get('/mss/letters.xml', 'student1').expect(200);
  expect(text).toMatch(/<letter\b[^>]*>Dear<\/letter>/);
  expect(await status('/mss/letters/1.xml', 'student1')).toBe(403);
  await put('/mss/a.png', 'professor1', 'picture').expect(201);
  await put('/mss/a.pdf', 'professor1', 'paper').expect(415);

  const outcomes = [];
  for (const mode of ['read', 'write'])
    outcomes.push((await cbac.explain({ user: 'professor1', mode, path: 'courses/a.xml' })).outcome);
  expect([outcomes, problems]).toEqual([['granted', 'partial'], []]);
}

describeLdap('a warehouse stored in layout 101', () => {
  test('is served', async () => {
    const { options } = await slapd({ ldif: LDIF });
    const repo = repository({ documents: DOCUMENTS, users: {} });
    await expectInForce(await site({ repo, options: { warehouse: ldapWarehouse(options) } }));
  });

  test('gives back files that mean the same, and pushing them changes nothing', async () => {
    const { options } = await slapd({ ldif: LDIF });
    const repo = repository({ documents: DOCUMENTS, users: {} });
    fs.rmSync(repo.file('warehouse'), { recursive: true });
    expect((await pull(repo, options)).warnings).toEqual([]);
    await expectInForce(await site({ repo }));
    expect((await push(repo, options)).published).toBe(false);
  });
});
