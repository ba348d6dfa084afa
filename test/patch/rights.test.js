const {
  allow,
  CATALOG,
  deny,
  EVERYTHING,
  expectResults,
  library,
  sharedLibrary,
  wrap,
} = require('./library');

const COURSE = `<course owner="professor1">
  <title>Mechanics</title>
  <enrolment student="s1"><grade>8</grade><note>SECRET one</note></enrolment>
  <enrolment student="s2"><grade final="yes">6</grade></enrolment>
  <enrolment student="s3"/>
</course>`;
const of = (student) => `course/enrolment[@student='${student}']`;
const GRADES = allow('write', '//enrolment/grade');
const SEALED = deny('write', "//grade[@final = 'yes']");
const NOTES = deny('read', '//note');

const shared = sharedLibrary();

async function expectAll(policies, cases, content) {
  const made = await (content ? library({ policies: policies.join(''), ...content }) : shared(policies));
  await expectResults(made, COURSE, cases);
  return made;
}

test('an allow covers, and a deny protects, in the stored document and in the result', async () => {
  const { decisions } = await expectAll(
    [allow('read'), GRADES, SEALED],
    [
      [`<replace sel="${of('s1')}/grade/text()">9</replace>`, ['>8<', '>9<']],
      [`<replace sel="${of('s2')}/grade/text()">9</replace>`, 403],
      [`<add sel="${of('s3')}"><grade>5</grade></add>`, ['"s3"/>', '"s3"><grade>5</grade></enrolment>']],
      [`<remove sel="${of('s1')}/grade"/>`, ['<grade>8</grade>', '']],
      ['<replace sel="course/title/text()">Optics</replace>', 403],
      [`<replace sel="${of('s1')}/@student">s9</replace>`, 403],
      [`<remove sel="${of('s3')}"/>`, 403],
      ['<add sel="course"><grade>5</grade></add>', 403],
      [`<add sel="${of('s3')}"> <grade>5</grade></add>`, 403],
      [`<replace sel="${of('s1')}/grade"><note/></replace>`, 403],
      [`<remove sel="${of('s2')}/grade/@final"/>`, 403],
      [`<add sel="${of('s2')}/grade">0</add>`, 403],
      [`<add sel="${of('s1')}/grade" type="@final">yes</add>`, 403],
      [`<add sel="${of('s3')}"><grade final="yes">5</grade></add>`, 403],
      [`<add sel="${of('s1')}" type="namespace::n">u:n</add>`, 403],
    ],
  );
  const [grades, sealed] = [GRADES, SEALED].map((one) => /id="(\w+)"/.exec(one)[1]);
  expect(decisions).toHaveLength(15);
  expect(decisions.slice(0, 2)).toMatchObject([
    { mode: 'write', outcome: 'partial', policies: [grades, sealed] },
    { mode: 'write', outcome: 'denied', policies: [sealed] },
  ]);
});

test('no selector finds, counts or tests a hidden node', async () => {
  const subset = '<!DOCTYPE a [<!ATTLIST b xml:lang CDATA "sv" id ID #IMPLIED>]>';
  const document = `${subset}<a><h id="h">SECRET</h>x<h/>y<b id="SECRET"/></a>`;
  const nowhere = (sel) => [`<add sel="${sel}" type="@k">1</add>`, '409 unlocated-node', document];
  await expectAll(
    [EVERYTHING, deny('read', '//h | //b/@*')],
    [
      ...['//h', 'a[h]', 'a/*[2]', "a[contains(., 'S')]", "id('SECRET')", "id('h')", "//b[lang('sv')]"].map(
        nowhere,
      ),
      ...[
        'a[count(node()) != 2]',
        'a[text()[2]]',
        '//b[@*]',
        '//b[preceding::*]',
        'a[count(/node()) != 1]',
      ].map(nowhere),
      ['<add sel="a/*[1]">z</add>', ['"SECRET"/>', '"SECRET">z</b>'], document],
      [`<replace sel="a/text()[. = 'xy']">z</replace>`, ['x<h/>y', 'z<h/>'], document],
      ['<add sel="a/text()" pos="after"><c/></add>', ['y<b', 'y<c/><b'], document],
    ],
    { catalog: CATALOG.replace('/>', ' schema="none"/>') },
  );
});

test('nothing hidden is removed, replaced, altered or brought to light', async () => {
  const hiding = "//note | //pay/text() | //*/@key | //case[@open = 'no']/file | //list/item[3]";
  const list = '<list><item/><item/><item>SECRET</item></list>';
  await expectAll(
    [EVERYTHING, deny('read', hiding)],
    [
      [`<remove sel="${of('s1')}"/>`, 403],
      ['<replace sel="course"><course/></replace>', 403],
      [`<remove sel="${of('s2')}" ws="before"/>`, [/\n.*"s2".*/, '']],
      ['<add sel="a" type="@key">mine</add>', 403, '<a key="SECRET"/>'],
      ['<add sel="pay">0</add>', 403, '<pay>100</pay>'],
      ['<replace sel="case/@open">yes</replace>', 403, '<case open="no"><file>SECRET</file></case>'],
      ['<replace sel="case/@open">no</replace>', ['yes', 'no'], '<case open="yes"><file>x</file></case>'],
      ['<remove sel="list/item[1]"/>', 403, list],
      ['<add sel="list" pos="prepend"><item/></add>', 403, list],
      // Uncovered between two operations, it is still not there for the second.
      [
        `<remove sel="list/item[1]"/><add sel="list[. = 'SECRET']" pos="prepend"><item/></add>`,
        '409 unlocated-node',
        list,
      ],
      ['<replace sel="a/namespace::n">u:2</replace>', 403, '<a xmlns:n="u:1"><n:note/></a>'],
    ],
  );
});

test('what was protected stays so', () =>
  expectAll(
    [EVERYTHING, deny('write', "//enrolment[@student = 's1']/grade | /course/enrolment[2]/grade")],
    [
      [`<replace sel="${of('s1')}/@student">s9</replace>`, 403],
      ['<add sel="course" pos="prepend"><enrolment/></add>', 403],
      [`<remove sel="${of('s1')}"/>`, 403],
      ['<add sel="course"><enrolment/></add>', ['</course>', '<enrolment/></course>']],
    ],
  ));

test('a bare tag can be passed through, and keeps its declarations to itself', async () => {
  const document = '<a xmlns:secret="u:n" k="SECRET">\n <b>1</b>\n <c/></a>';
  const { result } = await expectAll(
    [allow('read write', '//b')],
    [
      ['<replace sel="a/b/text()">2</replace>', ['>1<', '>2<'], document],
      ['<add sel="a"><b/></add>', ['</a>', '<b/></a>'], document],
      ['<remove sel="a/b"/>', ['<b>1</b>', ''], document],
      ['<remove sel="a/namespace::secret"/>', 403, document],
      ['<remove sel="a/namespace::other"/>', 403, document],
      ['<add sel="a"><b/></add>', 403, '<a><c/></a>'],
      ['<nonsense', 403, '<a><c/></a>'],
    ],
  );
  expect(await result(document, '<add sel="a/b"><n:d/></add>', 'xmlns:n="u:n"')).toContain(
    '1<n:d xmlns:n="u:n"/></b>',
  );
});

test('a bare tag that declares a prefix does not become readable', () =>
  expectAll(
    [allow('read write', '//b'), allow('read', '/a[b = 2]')],
    [
      ['<replace sel="a/b/text()">2</replace>', 403, '<a xmlns:n="u:SECRET"><b>1</b></a>'],
      ['<replace sel="a/b/text()">2</replace>', ['1', '2'], '<a><b>1</b></a>'],
    ],
  ));

test('rights that rest on content properties are judged before and after', async () => {
  const catalog = `<property name="owner" select="/*/@owner"/><property name="state" select="/*/@state"/>${CATALOG}`;
  const when = (condition) => `when="document.${condition}"`;
  const document = (state, inside) => `<a owner="professor1" state="${state}">${inside}</a>`;
  const toState = (state) => `<replace sel="a/@state">${state}</replace>`;
  await expectAll(
    [
      allow('read write', undefined, when('owner = subject.id')),
      deny('read', '//note', when("state = 'draft'")),
      deny('write', '//grade', when("state = 'sealed'")),
      deny('read', undefined, when("state = 'gone'")),
    ],
    [
      ['<replace sel="a/@owner">other</replace>', 403, document('open', '')],
      ['<replace sel="a/@owner">professor1</replace>', 403, '<a owner="other" state="open"/>'],
      [toState('open'), 403, document('draft', '<note>SECRET</note>')],
      [toState('open'), ['draft', 'open'], document('draft', '<grade/>')],
      [toState('open'), 403, document('sealed', '<grade/>')],
      [toState('sealed'), ['open', 'sealed'], document('open', '<grade/>')],
      [`${toState('sealed')}<add sel="a/grade">1</add>`, 403, document('open', '<grade/>')],
      [toState('gone'), ['draft', 'gone'], document('draft', '<note>SECRET</note>')],
    ],
    { catalog },
  );
});

test('an invalid result names its operation, and gives reasons only to who may read all', async () => {
  const { patch, under, stored, write } = await library({
    catalog: CATALOG.replace('/>', ' schema="a.dtd"/>'),
    documents: {
      'a.dtd': '<!ELEMENT a (b, SECRET)><!ELEMENT b (#PCDATA)><!ELEMENT SECRET EMPTY>',
      'd.xml': '<a><b/><SECRET/></a>',
    },
  });
  const text = '<add sel="a/b[1]">t</add>';
  const breaking = `${text}${text}<add sel="a"><b/></add>${text}`;
  const told = await patch(breaking).expect(422);
  expect(told.body).toMatchObject({ operation: 3, error: 'invalid-patch-directive', faults: [{ line: 1 }] });
  expect(told.body.detail).toMatch(/^Operation 3 .*SECRET/);

  await under(EVERYTHING, deny('read', '//SECRET'));
  const withheld = await patch(breaking).expect(422);
  expect([withheld.body.operation, withheld.body.faults]).toEqual([3, undefined]);
  expect(withheld.text).not.toContain('SECRET');
  expect(stored()).toBe('<a><b/><SECRET/></a>');

  // Only the result need be valid.
  await patch('<remove sel="a/b"/><add sel="a" pos="prepend"><b>new</b></add>').expect(204);
  write('documents/d.xml', '<a><b/></a>');
  expect((await patch(text).expect(422)).body.detail).toContain('the stored document is not valid');
});

test('a DTD that the writer may not read stops no patch, and is not quoted', async () => {
  (await shared()).write('documents/own.dtd', '<!ELEMENT a (#PCDATA | SECRET)*>');
  const { patch, write } = await shared([
    EVERYTHING,
    '<deny id="dtd" type="anyone" mode="read" document="own.dtd"/>',
  ]);
  write('documents/d.xml', '<!DOCTYPE a SYSTEM "own.dtd"><a/>');
  await patch('<add sel="a">text</add>').expect(204);
  expect((await patch('<add sel="a"><b/></add>').expect(422)).body.faults).toBeUndefined();
});

test('a PUT keeps what is protected equal and in place, and a DELETE needs there to be none', async () => {
  const made = await shared([EVERYTHING, SEALED]);
  const putting = async (...change) => {
    made.write('documents/d.xml', COURSE);
    return (await made.put('/d.xml', 'professor1', COURSE.replace(...change))).status;
  };
  expect(await putting('>8<', '>9<')).toBe(204);
  expect(await putting('<grade final="yes">6', "<x/><grade  final='yes'>&#54;")).toBe(204);
  expect(await putting('>6<', '>9<')).toBe(403);
  expect(await putting(' final="yes"', '')).toBe(403);
  expect(await putting('final="yes"', 'final="yes" by="me"')).toBe(403);
  expect(await putting('<grade>', '<grade final="yes">')).toBe(403);
  expect(await putting(/"s2">(.*)<\/enrolment>(\s+.*)\/>/, '"s2"/>$2>$1</enrolment>')).toBe(403);
  expect(made.stored()).toBe(COURSE);
  await made.delete('/d.xml', 'professor1').expect(403);
  expect(await made.me.can('write', 'd.xml')).toBe(false);

  await made.put('/new.xml', 'professor1', COURSE).expect(403);
  await made.put('/new.xml', 'professor1', '<grade/>').expect(201);
  await made.delete('/new.xml', 'professor1').expect(204);

  for (const policies of [
    [allow('read'), allow('write', '/*')],
    [EVERYTHING, NOTES],
  ]) {
    await made.under(...policies);
    await made.put('/d.xml', 'professor1', COURSE).expect(403);
    await made.delete('/d.xml', 'professor1').set('If-Match', '"guess"').expect(403);
  }
  await made.under(allow('read'), allow('write', '/*'));
  await made.put('/new.xml', 'professor1', '<a/>').expect(403);
});

test('explain says partial where only a patch, or not every write, is allowed', async () => {
  const { cbac, under, send, write } = await shared();
  write('documents/d.xml', COURSE);
  for (const [policies, outcome, reason] of [
    [[allow('read'), GRADES], 'partial', /can be patched.*needs an allow for the whole/],
    [[allow('read'), allow('write', '//remark')], 'partial', /can be patched/],
    [[EVERYTHING, SEALED], 'partial', /must keep its protected parts/],
    [[EVERYTHING, NOTES], 'partial', /needs a whole read/],
    [[EVERYTHING, deny('write', '//remark')], 'granted', /Allowed/],
    [[EVERYTHING, deny('write', '/*')], 'denied', /Denied by/],
    [[EVERYTHING, deny('write', '//grade[. = $subject.department]')], 'granted', /Allowed/],
    [[GRADES], 'denied', /needs a read/],
    [[allow('read'), SEALED], 'denied', /No allow/],
  ]) {
    await under(...policies);
    const explained = await cbac.explain({ user: 'professor1', mode: 'write', path: 'd.xml' });
    expect([policies, explained.outcome, explained.reason]).toEqual([
      policies,
      outcome,
      expect.stringMatching(reason),
    ]);
    if (outcome === 'denied') await send(wrap('<remove sel="//title"/>')).expect(403);
  }
});
