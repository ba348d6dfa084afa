const { PASSWORD } = require('../helpers/repository');
const { SUFFIX } = require('../helpers/slapd');

const PEOPLE = `ou=people,${SUFFIX}`;
const base64 = (text) => Buffer.from(text).toString('base64');

function person(rdn, uid, more = 'employeeType: student', password = PASSWORD) {
  return `dn: ${rdn},${PEOPLE}
objectClass: inetOrgPerson
cn: Someone
sn: Someone
uid:: ${base64(uid)}
userPassword:: ${base64(password)}
${more}

`;
}

const LDIF = [
  `dn: ${PEOPLE}\nobjectClass: organizationalUnit\n\n`,
  person(
    'uid=Student1',
    'Student1',
    'employeeType: student\nou: physics\nbusinessCategory: a\nbusinessCategory: b',
  ),
  person('uid=professor1', 'professor1', 'employeeType: professor'),
  person('uid=greek', 'greek', undefined, 'κωδικός:1'),
  person('cn=odd', 'a*b)(c\\2a'),
  person('cn=twin1', 'twin'),
  person('cn=twin2', 'TWIN'),
  person('uid=first', 'first', 'uid: alias\nemployeeType: student'),
  person('cn=colon', 'idp:student1'),
  person('uid=wizard', 'wizard', 'employeeType: wizard'),
  person('uid=untyped', 'untyped', 'title: none'),
].join('');

module.exports = { base64, LDIF, PEOPLE, person };
