const { Passport } = require('passport');
const { Strategy } = require('passport-local');

/** Sets up a host's Passport for cookie logins. It lets in any name, with the password "host". */
function hostPassport(passport = new Passport()) {
  passport.use(new Strategy((id, password, done) => done(null, password === 'host' && { id })));
  passport.serializeUser((user, done) => done(null, user.id));
  passport.deserializeUser((id, done) => done(null, { id }));
  return passport;
}

module.exports = { hostPassport };
