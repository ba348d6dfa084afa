const crypto = require('node:crypto');
const fs = require('node:fs');
const bcrypt = require('bcrypt');
const { hashPassword } = require('../../dist/identity/passwords');
const { PASSWORD, credentials, hash } = require('../helpers/repository');
const { basic, eventually, site } = require('../helpers/site');
const { skip } = require('./clock');

const policies =
  '<allow id="members" type="member" mode="read" topic="closed"/><allow id="open" type="anyone" mode="read" topic="open"/>';
const statusWith = async (library, authorization, path = '/closed/s.xml') =>
  (await library.raw(path, { headers: { authorization } })).status;
const logIn = (library, user, password) => statusWith(library, basic(user, password));

afterEach(() => jest.restoreAllMocks());

test('passwords may hold colons and any script; nothing near them passes', async () => {
  const library = await site({ policies });
  const stored = hash('a:b:c');
  library.setUser('colons', '<student/>', { password: stored });
  library.setUser('greek', '<student/>', { password: hash('κωδικός') });
  library.setUser('western', '<student/>', { password: hash('café') });

  expect(await logIn(library, 'colons', 'a:b:c')).toBe(200);
  expect(await logIn(library, 'greek', 'κωδικός')).toBe(200);
  expect(await logIn(library, 'greek', 'κωδικός'.normalize('NFD'))).toBe(200);
  expect(await statusWith(library, `basic ${Buffer.from('western:café', 'latin1').toString('base64')}`)).toBe(
    200,
  );
  for (const wrong of ['a', 'a:b:c:x', 'a:b:c\0', '', stored])
    expect(await logIn(library, 'colons', wrong)).toBe(401);
});

test('the program writes scrypt in PHC form, and reads bcrypt as htpasswd writes it', async () => {
  const written = await hashPassword('κωδικός'.normalize('NFD'));
  expect(written).toMatch(/^\$scrypt\$ln=15,r=8,p=3\$[\w+/]{22}\$[\w+/]{43}$/);
  const library = await site({ policies });
  library.setUser('old', '<student/>', { password: bcrypt.hashSync(PASSWORD, 5).replace('$2b$', '$2y$') });
  expect([await logIn(library, 'old'), await logIn(library, 'old', 'wrong')]).toEqual([200, 401]);
  library.setUser('greek', '<student/>', { password: written });
  expect(await logIn(library, 'greek', 'κωδικός')).toBe(200);
});

test('a bad login is 401 even where anonymous would be served; another scheme is not a login', async () => {
  const library = await site({ policies });
  for (const header of [
    basic('student1', 'wrong'),
    basic('nobody'),
    basic('../credentials/student1'),
    'Basic',
    'Basic !!!',
    'Basic c3R1ZGVudDE=',
  ]) {
    expect(await statusWith(library, header, '/open/a.xml')).toBe(401);
  }
  expect(await statusWith(library, `Not${basic('student1')}`)).toBe(401);
  expect(await statusWith(library, 'Bearer for-the-host', '/open/a.xml')).toBe(200);
});

test("subject.id is the store's spelling; ids that differ only by case are both locked out", async () => {
  const library = await site({ policies });
  expect(await logIn(library, 'STUDENT1')).toBe(200);
  expect(library.decisions.at(-1).user).toBe('student1');
  library.setUser('Student2', '<student/>');
  expect([await logIn(library, 'student2'), await logIn(library, 'Student2')]).toEqual([401, 401]);
  expect(library.problems[0].message).toMatch(/differ only by case/);
});

test('200 logins at once, right and wrong, each get their own answer', async () => {
  const ids = Array.from({ length: 200 }, (_, at) => `user${at}`);
  const library = await site({
    users: Object.fromEntries(ids.map((id) => [id, '<student/>'])),
    documents: { 'closed/s.xml': `<s>${ids.map((id) => `<u id="${id}"/>`).join('')}</s>` },
    policies: '<allow id="own" type="student" mode="read" topic="closed" part="//u[@id = $subject.id]"/>',
  });
  const answers = await Promise.all(
    ids.map((id, at) =>
      library.raw('/closed/s.xml', { headers: { authorization: basic(id, at % 2 ? PASSWORD : 'wrong') } }),
    ),
  );
  expect(
    answers.map(({ status, text }) => (status === 200 ? text.match(/user\d+/g).join() : status)),
  ).toEqual(ids.map((id, at) => (at % 2 ? id : 401)));
});

test.each([
  ['deleted', (library) => fs.rmSync(library.file('credentials/student1.xml'))],
  [
    'disabled',
    (library) =>
      library.write(
        'credentials/student1.xml',
        library.read('credentials/student1.xml').replace(' id=', ' status="disabled" id='),
      ),
  ],
  ['given a new password', (library) => library.setUser('student1', '<student/>', { password: hash('new') })],
])('a user who is %s while cached is soon out', async (_, change) => {
  const library = await site({ policies });
  expect(await logIn(library, 'student1')).toBe(200);
  change(library);
  skip(2000);
  expect(await logIn(library, 'student1')).toBe(401);
});

test.each([
  ['is pending', { status: 'pending' }],
  ['has expired', { expires: '2020-01-01' }],
  ['has no password', { password: undefined }],
])('a user who %s cannot log in', async (_, attributes) => {
  const library = await site({ policies });
  library.setUser('student1', '<student/>', attributes);
  expect(await statusWith(library, basic('student1'), '/open/a.xml')).toBe(401);
});

test.each([
  [
    credentials('student1', '<student/>', { password: PASSWORD }),
    /not a usable.*\n.*xml-cbac user passwd student1/,
  ],
  [
    credentials('student1', '<student/>', { password: hash(PASSWORD).replace('ln=4', 'ln=40') }),
    /not a usable/,
  ],
  [credentials('student1', '<student/>', { stauts: 'disabled' }), /"stauts"/],
  [credentials('student1', '<student/>', { expires: '31/01/2027' }), /not a valid date/],
  [credentials('student2', '<student/>'), /not the file's name/],
  [credentials('student1', '<student>\n<semester>9</semester></student>'), /student1.xml:2: semester is "9"/],
  [credentials('student1', '<student><semester>1</semester><semester>2</semester></student>'), /takes one/],
  [credentials('student1', '<student><year>1</year></student>'), /no property "year"/],
  [credentials('student1', '<dean/>'), /unknown credential type "dean"/],
  ['<credentials id="student1"', /not well-formed/],
])('a faulty credentials file locks out that user alone: %#', async (text, expected) => {
  const library = await site({ policies, files: { 'credentials/student1.xml': text } });
  expect([
    await logIn(library, 'student1'),
    await logIn(library, 'student1'),
    await logIn(library, 'student2'),
  ]).toEqual([401, 401, 200]);
  expect(library.problems).toMatchObject([
    { code: 'ERR_CBAC_CREDENTIALS', message: expect.stringMatching(expected) },
  ]);
  expect(library.problems[0].message).not.toContain(PASSWORD);
});

test('a verified login is hashed once, and its user is read once', async () => {
  const library = await site({ policies });
  const [scrypt, open] = [jest.spyOn(crypto, 'scrypt'), jest.spyOn(fs.promises, 'open')];
  const readFile = jest.spyOn(fs.promises, 'readFile');
  await eventually(() =>
    expect(Date.now() - fs.statSync(library.file('credentials/student1.xml')).ctimeMs).toBeGreaterThan(50),
  );
  for (let time = 0; time < 10; time++) expect(await logIn(library, 'student1')).toBe(200);
  expect(scrypt).toHaveBeenCalledTimes(1);
  expect(readFile.mock.calls.filter(([file]) => file.startsWith(library.root))).toEqual([]);
  expect(open.mock.calls.filter(([file]) => file.startsWith(library.file('credentials')))).toEqual([
    [library.file('credentials/student1.xml')],
  ]);
});

test('refusing an unknown or disabled user takes the same hashing as a wrong password', async () => {
  const library = await site({ policies });
  library.setUser('costly', '<student/>', { password: hash(PASSWORD, 6) });
  library.setUser('gone', '<student/>', { status: 'disabled' });
  const scrypt = jest.spyOn(crypto, 'scrypt');
  const work = async (user) => {
    scrypt.mockClear();
    expect(await logIn(library, user, 'wrong')).toBe(401);
    return scrypt.mock.calls.map(([, , , { N }]) => N).sort();
  };
  expect(await work('nobody')).toHaveLength(1);
  await Promise.all([logIn(library, 'costly'), logIn(library, 'student1')]);
  for (const user of ['student1', 'costly', 'nobody', 'gone']) expect(await work(user)).toEqual([16, 64]);
});

test('the realm is escaped', async () => {
  const library = await site({ options: { basic: { realm: 'The "Ω" \\\r\nlibrary' } } });
  await library
    .get('/open/a.xml')
    .expect(401)
    .expect('WWW-Authenticate', 'Basic realm="The \\"%CE%A9\\" \\\\%0D%0Alibrary", charset="UTF-8"');
});

test('a password written as an element locks that user out, and is not repeated in the log', async () => {
  const library = await site({ users: { student1: '<password>SECRET</password>', student2: '' } });
  await library.get('/open/a.xml', 'student1').expect(401);
  expect(library.problems[0].message).toContain('user passwd');
  expect(library.problems[0].message).not.toContain('SECRET');
});
