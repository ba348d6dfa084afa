const { eventually } = require('../helpers/site');
const { EVERY_WORD } = require('../warehouse/every-word');
const { ADMIN, CONTENT, library, linksOf, onBothStores, textOf } = require('./library');

onBothStores((library) => {
  test('an AP file shows frequencies by topic, and is reordered on request', async () => {
    const { get, open, post } = await library({
      options: { reorder: false },
      policies: `
        <allow id="a-rare" type="student" mode="read" topic="courses" when="subject.semester = 8"/>
        <allow id="b-common" type="member" mode="read" topic="courses"/>`,
    });
    const page = '/admin/ap-files?type=student';
    for (let read = 0; read < 3; read++) await get('/courses/physics.xml', 'student1').expect(200);
    expect(textOf(await open(page, ADMIN))).toMatch(
      /Topic courses .* a-rare .* 0 b-common .* from member .* 3$/,
    );
    const { headers } = await post(page, {}, ADMIN).expect(303);
    const after = await open(headers.location, ADMIN);
    expect(textOf(after)).toMatch(/are reordered.* b-common .* 3 a-rare .* 0$/);
    expect(Array.from(after.text.matchAll(/<rect width="(\d+)%"/g), ([, share]) => share)).toEqual([
      '100',
      '0',
    ]);
    expect(textOf(await open(`${page}&q=rare`, ADMIN))).not.toContain('b-common');
    await open('/admin/ap-files?type=nothing', ADMIN).expect(404);
  });
});

test('the picture has a box for each type, to the right of its parent', async () => {
  const { text } = await (await library()).open('/admin/types', ADMIN);
  const boxes = text.matchAll(/type=(\w+)"[^>]*><g transform="translate\((\S+) (\S+)\)"/g);
  const places = Object.fromEntries(Array.from(boxes, ([, name, x, y]) => [name, [Number(x), Number(y)]]));
  expect(Object.keys(places)).toEqual(['anyone', 'member', 'student', 'secretary', 'visitor']);
  expect(new Set(Object.values(places).map(String)).size).toBe(5);
  expect(places.student[0]).toBeGreaterThan(places.member[0]);
  expect(places.member[0]).toBeGreaterThan(places.anyone[0]);
});

test('recent decisions are shown newest first, searched, and lead to the reason', async () => {
  const { get, open } = await library();
  await get('/courses/physics.xml', 'student1');
  await get('/courses/physics.xml');
  expect(textOf(await open('/admin/decisions', ADMIN))).toMatch(
    /anonymous .* denied .* by members, grades student1 .* partial/,
  );
  expect(textOf(await open('/admin/decisions?outcome=denied', ADMIN))).not.toContain('student1');
  const [why, ...others] = linksOf(await open('/admin/decisions?q=grades', ADMIN)).filter((url) =>
    url.includes('path='),
  );
  expect(others).toEqual([]);
  expect(textOf(await open(why, ADMIN))).toContain('Partial.');
});

test('a faulty edit is announced on every page until it is mended', async () => {
  const { cbac, open, setPolicies } = await library();
  setPolicies('\n<allow id="typo" type="studnet" mode="read" topic="*"/>');
  await expect(cbac.reload()).rejects.toThrow('studnet');
  expect(textOf(await open('/admin/types', ADMIN))).toContain('an earlier version is in force');
  expect(textOf(await open('/admin/problems', ADMIN))).toMatch(
    /Now .*main\.xml:2 Unknown type "studnet" Did you mean/,
  );
  setPolicies('');
  await cbac.reload();
  expect(textOf(await open('/admin/types', ADMIN))).not.toContain('earlier version');
  expect(textOf(await open('/admin/problems', ADMIN))).toContain('no faults and no warnings');
});

test('a problem with a document does not quote it', async () => {
  const { get, open } = await library({
    documents: { ...CONTENT.documents, 'courses/torn.xml': '<SECRET></a>' },
  });
  await get('/courses/torn.xml', 'student1').expect(500);
  const { text } = await open('/admin/problems', ADMIN);
  expect(text).toContain('torn.xml');
  expect(text).not.toContain('SECRET');
});

test('the overview tells what the last reload changed, and names only documents that its reader may read', async () => {
  const { cbac, open, setPolicies } = await library({
    catalog: `${CONTENT.catalog}<property name="owner" select="/pay/@to"/><topic name="pay"><folder path="pay"/></topic>`,
    documents: { ...CONTENT.documents, 'pay/SECRET.xml': '<pay to="SECRET"/>' },
  });
  expect(textOf(await open('/admin/', ADMIN))).not.toContain('last reload');
  setPolicies(`${CONTENT.policies.replace('//grade', '//none')}
    <allow id="pay" type="student" mode="read" topic="pay"/>
    <allow id="&lt;own>" type="visitor" mode="read" topic="pay" when="subject.name = document.owner"/>`);
  await cbac.reload();
  await cbac.reload();
  const page = await eventually(async () => {
    const response = await open('/admin/', ADMIN).expect(200);
    expect(response.text).not.toContain('still being worked out');
    return response;
  });
  expect(textOf(page)).toContain(
    '1 person of type student gains read on the rest of 1 document in courses, by the policy grades student1: courses/physics.xml',
  );
  expect(textOf(page)).toContain('gains read on 1 document in pay, by the policy pay student1');
  expect(textOf(page)).toContain('Someone of type visitor could gain read in pay, by the policy <own>');
  expect(page.text).not.toMatch(/SECRET|secret\b|<own>/);
});

test("the catalog's page and the AP files show every word", async () => {
  const { open } = await library({ ...EVERY_WORD, admins: ['student1'] });
  const [catalog, apFile] = [
    await open('/admin/catalog', 'student1'),
    await open('/admin/ap-files?type=student', 'student1'),
  ].map(textOf);
  for (const words of [
    'topic physics extends science',
    'import rules/oasis.xml',
    'accept .png .tar.gz stylesheet rules/page.xsl year from /d/year',
    'work physics/book.xml fragments physics/pages fragments science/notes.txt',
  ])
    expect(catalog).toContain(words);
  expect(apFile).toMatch(/Topic physics .* on the topic science .* instances of rules\/cv.dtd/);
});
