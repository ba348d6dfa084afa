const supertest = require('supertest');
const { ldapWarehouse } = require('xml-cbac/ldap');
const { adminConsole, subscriptionPages } = require('xml-cbac/pages');
const { coreOf } = require('../../dist/library/core');
const { credentials, PASSWORD, repository } = require('../helpers/repository');
const { basic, site } = require('../helpers/site');
const { describeLdap, push, slapd, SUFFIX } = require('../helpers/slapd');

const ADMIN = 'secretary1';

const CONTENT = {
  types: `
    <type name="member"><property name="name"/></type>
    <type name="student" extends="member" subscription="approve">
      <property name="level" values="undergraduate|postgraduate" optional="true"/>
      <property name="semester" kind="integer" min="1" max="8" optional="true"/>
      <property name="courses" many="true"/>
    </type>
    <type name="secretary" extends="member"/>
    <type name="visitor" subscription="open"><property name="name"/></type>`,
  catalog: `
    <topic name="notices"><folder path="notices"/></topic>
    <topic name="courses"><folder path="courses"/></topic>`,
  policies: `
    <allow id="notices" type="anyone" mode="read" topic="notices"/>
    <allow id="members" type="member" mode="read" topic="courses"/>
    <deny id="grades" type="student" mode="read" topic="courses" part="//grade"/>`,
  documents: {
    'notices/hours.xml': '<notice>Open daily</notice>',
    'courses/physics.xml': '<course><title>Mechanics</title><grade>SECRET</grade></course>',
  },
  users: {
    student1: '<student><name>Student One</name><semester>3</semester><courses>PHY101</courses></student>',
    secretary1: '<secretary><name>Secretary One</name></secretary>',
  },
  files: {
    'credentials/student4.xml': credentials('student4', '<student><name>Student Four</name></student>', {
      status: 'pending',
    }),
  },
};

const ENTITIES = { amp: '&', lt: '<', gt: '>', quot: '"' };
const decoded = (html) => html.replace(/&(amp|lt|gt|quot);/g, (_, name) => ENTITIES[name]);

/** What a reader sees of a page, on one line. */
function textOf({ text }) {
  const bare = text.replace(/<head>[^]*<\/head>|<\/?(b|bdi)>/g, '').replace(/<[^>]*>/g, ' ');
  return decoded(bare).replace(/\s+/g, ' ').trim();
}

/** Where a page's links and forms lead. */
const linksOf = ({ text }) =>
  Array.from(text.matchAll(/ (?:href|action)="([^"]*)"/g), ([, url]) => decoded(url));

/** The message beside each field that has one, by the field's name. */
const errorsOf = ({ text }) =>
  Object.fromEntries(
    Array.from(text.matchAll(/id="([^"]*):error">([^<]*)/g), ([, name, one]) => [name, decoded(one)]),
  );

/** What each input holds, by name. */
const inputsOf = ({ text }) =>
  Object.fromEntries(
    Array.from(text.matchAll(/<input [^>]*name="([^"]*)"[^>]* value="([^"]*)"/g), ([, name, one]) => [
      name,
      decoded(one),
    ]),
  );

/** A complete subscription form. */
function application(id, more) {
  return { id, password: PASSWORD, again: PASSWORD, 'p-name': 'New Reader', ...more };
}

/** Requests as a browser sends them. A user is an id, or an id and a password. */
function browserAt(url) {
  const request = (method, path, user) => {
    const pending = supertest(url)[method](path).accept('text/html,*/*;q=0.8').buffer(true);
    return user ? pending.set('Authorization', basic(...[user].flat())) : pending;
  };
  const send = (path, form, user) => request('post', path, user).type('form').send(form);
  return {
    open: (path, user) => request('get', path, user),
    /** With no header that tells where the form came from. */
    send,
    post: (path, form, user) => send(path, form, user).set('Sec-Fetch-Site', 'same-origin'),
  };
}

/**
 * A library at /library, with its pages at /subscribe and /admin. `subscription` and `admins` are
 * their options; `store` gives the guard's options for a repository; the rest is as for `site()`.
 */
async function library({
  subscription,
  admins = [ADMIN],
  store,
  repo,
  options,
  before,
  after,
  ...content
} = {}) {
  repo ??= repository({ ...CONTENT, ...content });
  const mount = (app, cbac) => {
    app.use(
      '/subscribe',
      subscriptionPages(cbac, { url: '/subscribe', libraryUrl: '/library/', ...subscription }),
    );
    app.use('/admin', adminConsole(cbac, { admins, libraryUrl: '/library/' }));
  };
  options = { ...(await store?.(repo)), ...options };
  const made = await site({ repo, options, before, after: after ?? mount });
  const browser = browserAt(made.url);
  return {
    ...{ ...made, ...browser },
    /** The record as it is stored now. */
    record: (id) => coreOf(made.cbac).users.find(id),
    /** Another node on the same store. */
    twin: () => library({ repo, options, subscription, admins }),
    /** Opens a page of the console as the administrator, and posts its form. */
    async submit(page, form, action = page) {
      const { version } = inputsOf(await browser.open(page, ADMIN).expect(200));
      return browser.post(action, { version, ...form }, ADMIN);
    },
  };
}

/** Declares the same tests for each store. `declare` is given a `library()` that uses it. */
function onBothStores(declare) {
  describe('in a folder', () => declare(library));
  describeLdap('in LDAP', () => {
    let [server, made] = [undefined, 0];
    beforeAll(async () => (server = await slapd()));
    const store = async (repo) => {
      const options = { ...server.options, base: `ou=library${++made},${SUFFIX}` };
      await push(repo, options);
      return { warehouse: ldapWarehouse(options) };
    };
    declare((settings) => library({ ...settings, store }));
  });
}

module.exports = { ADMIN, CONTENT, application, errorsOf, inputsOf, library, linksOf, onBothStores, textOf };
