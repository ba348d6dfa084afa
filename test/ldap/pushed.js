const { repository } = require('../helpers/repository');
const { push, slapd } = require('../helpers/slapd');

const ALLOW = '<allow id="students" type="student" mode="read" topic="open"/>';
const DENY =
  '<deny id="history" type="student" mode="read" topic="open" when="subject.department = \'history\'"/>';
const replace = (dn, name, value) => `dn: ${dn}\nchangetype: modify\nreplace: ${name}\n${name}: ${value}`;

async function pushed(policies = ALLOW + DENY, settings) {
  const [repo, server] = [repository({ policies }), await slapd(settings)];
  await push(repo, server.options);
  return { repo, server, options: server.options };
}

module.exports = { ALLOW, DENY, pushed, replace };
