const fs = require('node:fs');
const path = require('node:path');
const { runningDemo } = require('./running');

const COURSE = 'courses/phy101.xml';

let demo;
beforeAll(async () => (demo = await runningDemo()));

const give = (user, student, grade) => demo.post('/grades/phy101', user, { student, grade });

test('the form shows each reader the grades in their own view', async () => {
  async function shown(user) {
    const { text } = await demo
      .ask('get', '/grades/phy101', user)
      .expect(200)
      .expect('Cache-Control', 'no-store');
    return text.match(/(?<=name="grade" value=")[^"]*/g);
  }
  expect(await shown('professor1')).toEqual(['8.5', '9.5']);
  expect(await shown('student1')).toEqual(['8.5', '']);
  await demo.ask('get', '/grades/phy101', 'student2').expect(403);
  await demo.ask('get', '/grades/nothing', 'professor1').expect(404);
  await demo
    .ask('get', '/grades/phy101')
    .expect(303)
    .expect('Location', '/login/?returnTo=%2Fgrades%2Fphy101');
});

test('nobody but its teacher gives a grade, and nobody changes a final one', async () => {
  const before = demo.stored(COURSE);
  await give('professor2', 'student1', '10').expect(403);
  await give('student1', 'student1', '10').expect(403);
  await give('professor1', 'student3', '10').expect(403, /protected/);
  await give('professor1', 'student9', '10').expect(409);
  await give('professor1', 'student1', '<b/>').expect(422);
  await give('professor1', "x' or @student='student1", '10').expect(422);
  await give('professor1', 'student1', '10').set('Origin', 'https://example.org').expect(403);
  expect(demo.stored(COURSE)).toBe(before);
});

test('its teacher changes a grade, or gives a first one', async () => {
  const before = demo.stored(COURSE);
  for (const old of ['<grade>8.5</grade>', '<grade/>', '']) {
    fs.writeFileSync(path.join(demo.root, 'documents', COURSE), before.replace('<grade>8.5</grade>', old));
    await give('professor1', 'student1', '9').expect(303).expect('Location', '/grades/phy101?saved');
    expect(demo.stored(COURSE)).toBe(before.replace('8.5', '9'));
  }
});
