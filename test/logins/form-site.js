const request = require('supertest');
const { loginPages } = require('xml-cbac/pages');
const { PASSWORD } = require('../helpers/repository');
const { site } = require('../helpers/site');

const SECRET = 'a secret of thirty-two characters';
const [OPEN, CLOSED] = ['/open/a.xml', '/closed/s.xml'];
const policies = `
  <allow id="open" type="anyone" mode="read" topic="open"/>
  <allow id="students" type="student" mode="read write" topic="closed"/>`;

const cookieOf = ({ headers }) => headers['set-cookie']?.at(-1).split(';')[0];

/** A site with the form at /login. `login` adds to its options, and the rest is for `site`. */
async function withForm({ login, after, ...more } = {}) {
  const made = await site({
    policies,
    after(app, cbac) {
      app.use(
        '/login',
        loginPages(cbac, { url: '/login', secret: SECRET, libraryUrl: '/library/', ...login }),
      );
      after?.(app, cbac);
    },
    ...more,
  });
  const post = (path, form = {}) =>
    request(made.url).post(path).set('Origin', made.url).type('form').send(form);
  const submit = (id = 'student1', password = PASSWORD, rest = {}) =>
    post('/login', { id, password, ...rest });
  return {
    ...{ ...made, post, submit },
    page: (path) => request(made.url).get(path).accept('html'),
    logIn: async (...login) => cookieOf(await submit(...login).expect(303)),
    logOut: (cookie) => post('/login/out').set('Cookie', cookie).expect(303),
    statusWith: async (cookie, path = CLOSED) => (await made.get(path).set('Cookie', cookie)).status,
  };
}

module.exports = { CLOSED, OPEN, SECRET, cookieOf, withForm };
