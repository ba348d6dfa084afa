const express = require('express');
const session = require('express-session');
const passport = require('passport');
const request = require('supertest');
const { basic, site } = require('../helpers/site');
const { hostPassport } = require('./host');

const SECRET = '/library/closed/s.xml';

// The shared instance, which is the one that the guard could disturb.
hostPassport(passport);
const hostsBasic = {
  authenticate() {
    this.success({ id: 'by the host' });
  },
};
passport.use('basic', hostsBasic);

async function host(options) {
  const finished = [];
  const app = await site({
    policies: '<allow id="students" type="student" mode="read" topic="closed"/>',
    options,
    before(app) {
      app.use(session({ secret: 's', resave: false, saveUninitialized: false }));
      app.use(passport.initialize(), passport.session());
      app.use('/library', (req, res, next) => {
        const state = () => [req.user, req._sessionManager, req._passport, req.logIn, req.session.passport];
        const before = state();
        res.on('finish', () => finished.push(state().every((value, at) => value === before[at])));
        next();
      });
    },
    after(app) {
      const me = (req, res) => res.json(req.user?.id ?? null);
      app.post('/login', express.json(), passport.authenticate('local'), me);
      app.post('/logout', (req, res) => req.logout(() => res.end()));
      app.get('/me', me);
      app.get('/api', passport.authenticate('basic', { session: false }), me);
    },
  });
  const browser = async (username) => {
    const agent = request.agent(app.url);
    await agent.post('/login').send({ username, password: 'host' }).expect(200);
    return agent;
  };
  return { ...app, browser, finished };
}

test("the guard follows the host's cookie in and out", async () => {
  const { browser, url } = await host({ identify: (req) => req.user?.id });
  const [student, professor] = [await browser('student1'), await browser('professor1')];
  await student
    .get(SECRET)
    .expect(200)
    .expect('Vary', /Cookie/);
  await professor.get(SECRET).expect(403);
  await request(url).get(SECRET).expect(401);

  await student.get('/me').expect('"student1"');
  await student.post('/logout').expect(200);
  await student.get(SECRET).expect(401);
});

test('a Basic login starts no session in the host', async () => {
  const { url } = await host({ identify: (req) => req.user?.id });
  const agent = request.agent(url);
  const { headers } = await agent.get(SECRET).set('Authorization', basic('student1')).expect(200);
  expect(headers['set-cookie']).toBeUndefined();
  await agent.get('/me').expect('null');
});

test("without identify, the two logins are apart, and the host's state is untouched", async () => {
  const { browser, finished } = await host();
  const agent = await browser('student2');
  await agent.get(SECRET).expect(401);
  await agent.get(SECRET).set('Authorization', basic('student1')).expect(200);
  await agent.get(SECRET).set('Authorization', basic('student1', 'wrong')).expect(401);
  await agent.get('/me').expect('"student2"');
  expect(finished).toEqual([true, true, true]);
});

test('the host keeps its own strategy named "basic", and the guard does not use it', async () => {
  const { url } = await host();
  await request(url).get(SECRET).set('Authorization', basic('student1', 'wrong')).expect(401);
  await request(url).get('/api').expect('"by the host"');
});
