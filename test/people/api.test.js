const fs = require('node:fs');
const { PASSWORD } = require('../helpers/repository');
const { basic } = require('../helpers/site');
const { library, onBothStores } = require('../pages/library');
const { quickHashes } = require('./quick-hashes');

quickHashes();

const STUDENT = {
  type: 'student',
  properties: { name: '<Student> & Five', semester: 2, courses: ['A', 'B'] },
};
const refusal = (status) => ({ code: 'ERR_CBAC_REFUSED', status });
const opens = async ({ get }, ...login) =>
  (await get('/courses/physics.xml').set('Authorization', basic(...login))).status;

onBothStores((library) => {
  test('a person is added, changed and removed, and each step is in force at once', async () => {
    const made = await library({
      policies: '<allow id="members" type="member" mode="read" topic="courses"/>',
    });
    const { people } = made.cbac;
    expect(await opens(made, 'student5')).toBe(401);
    const added = await people.add({
      id: 'Student5',
      password: PASSWORD,
      credentials: [STUDENT],
      expires: '2999-01-31',
    });
    expect(added).toEqual({
      ...{ id: 'Student5', status: 'active', expires: '2999-01-31', hasPassword: true },
      ...{ credentials: [STUDENT], faults: [] },
    });
    expect([await people.get('STUDENT5'), await opens(made, 'student5')]).toEqual([added, 200]);

    expect(await people.update('student5', { password: 'another one', expires: undefined })).toEqual(added);
    expect([await opens(made, 'student5'), await opens(made, 'student5', 'another one')]).toEqual([401, 200]);
    await people.update('student5', { credentials: [], expires: null });
    expect(await opens(made, 'student5', 'another one')).toBe(403);
    expect(await people.update('student5', { expires: new Date(0) })).toMatchObject({ status: 'expired' });
    expect(await people.update('student5', { password: null, status: 'disabled' })).toMatchObject({
      status: 'disabled',
      hasPassword: false,
    });
    await people.remove('student5');
    expect(await people.get('student5')).toBeUndefined();
  });

  test('the list is in natural order, holds no hash, and is the caller’s to change', async () => {
    const { people } = (await library()).cbac;
    await people.add({ id: 'student10' });
    const all = await people.list();
    expect(all.map(({ id, status }) => `${id} ${status}`)).toEqual([
      ...['secretary1 active', 'student1 active', 'student4 pending', 'student10 active'],
    ]);
    expect(JSON.stringify(all)).not.toContain('scrypt');
    all[1].credentials[0].properties.courses.push('forged');
    expect((await people.get('student1')).credentials[0].properties.courses).toEqual(['PHY101']);
  });

  test('of several who add one id, one wins; changes to one person all count', async () => {
    const { people } = (await library()).cbac;
    const outcomes = await Promise.allSettled(['new1', 'NEW1', 'New1'].map((id) => people.add({ id })));
    expect(outcomes.map(({ reason }) => reason?.status ?? 201).sort()).toEqual([201, 409, 409]);
    await Promise.all(
      [{ status: 'disabled' }, { expires: '2999-01-01' }].map((one) => people.update('new1', one)),
    );
    expect(await people.get('new1')).toMatchObject({ status: 'disabled', expires: '2999-01-01' });
  });
});

test('a call that cannot be done names its cause, and changes nothing', async () => {
  const { people } = (await library()).cbac;
  const before = await people.list();
  const holding = (properties, type = 'student') => ({ credentials: [{ type, properties }] });
  const wrong = { code: 'ERR_CBAC_OPTION' };
  for (const [call, error, said] of [
    [() => people.add({ id: 'STUDENT1' }), refusal(409), 'exists already'],
    [() => people.add({ id: '../x' }), refusal(422), 'cannot be a user id'],
    [() => people.add({ id: 'new1', password: 'a\nb' }), refusal(422), 'line break'],
    [() => people.add({ id: 'new1', expires: '2030-02-30' }), refusal(422), 'not a valid date'],
    [() => people.add({ id: 'new1', ...holding({}) }), refusal(422), 'name is missing'],
    [() => people.update('student1', holding({ name: 'a', semester: 9 })), refusal(422), 'too high'],
    [() => people.update('student1', holding({ name: 'a\0' })), refusal(422), 'control characters'],
    [() => people.update('student1', holding({}, 'studnet')), refusal(422), 'Did you mean "student"?'],
    [() => people.update('nobody', {}), refusal(404), 'no user "nobody"'],
    [() => people.update('../x', {}), refusal(404), 'no user'],
    [() => people.remove('nobody'), refusal(404), 'no user "nobody"'],
    [() => people.update('student1', { pasword: 'x' }), wrong, 'Did you mean "password"?'],
    [() => people.update('student1', { status: 'expired' }), wrong, '"disabled"'],
    [() => people.add({}), wrong, '"id"'],
    [() => people.get(), wrong, 'must be a string'],
  ]) {
    await expect(call()).rejects.toMatchObject({ ...error, message: expect.stringContaining(said) });
  }
  expect(await people.list()).toEqual(before);
});

test('a faulty record shows why and never its password, and can be mended or removed', async () => {
  const { cbac, repo } = await library();
  repo.setUser('student1', '<student><semester>3</semester></student>');
  repo.setUser('student4', '', { password: 'clear as day' });
  repo.write('credentials/secretary1.xml', '<credentials');
  const all = await cbac.people.list();
  expect(all.map(({ status, faults }) => [status, faults.length])).toEqual(Array(3).fill(['faulty', 1]));
  expect(JSON.stringify(all)).not.toContain('clear as day');
  expect(await cbac.people.update('student1', { credentials: [STUDENT] })).toMatchObject({
    status: 'active',
  });
  expect(await cbac.people.update('student4', { password: PASSWORD })).toMatchObject({ status: 'active' });
  await cbac.people.remove('secretary1');
  expect(fs.readdirSync(repo.file('credentials'))).toEqual(['student1.xml', 'student4.xml']);
});

test('after close, calls are refused', async () => {
  const { cbac } = await library();
  await cbac.close();
  await expect(cbac.people.remove('student1')).rejects.toMatchObject({ status: 503 });
});
