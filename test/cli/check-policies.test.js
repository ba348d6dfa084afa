const { allow, check, deny, DOCUMENTS, finding } = require('./policy-cases');

const when = (condition, type = 'student') => [allow('p', type, { when: condition })];
const PHYSICS = { when: "subject.department = 'physics'" };
const CAMPUS = "request.ip within ('10.0.0.0/8')";
const [ABOVE, BELOW, INSTANCES] = [{ topic: 'above' }, { topic: 'below' }, { instances: 'below/a.dtd' }];
const WRITE = { mode: 'read write' };

finding(
  'never-holds',
  {
    'two values at once': when("subject.department = 'physics' and subject.department = 'history'"),
    'a value past the declared most': when('subject.semester > 8'),
    'ranges that do not meet': when(`${CAMPUS} and request.ip within ('192.0.2.0/24')`),
    'no day between': when("request.date > '2090-01-31' and request.date < '2090-02-01'"),
    'a type that its subject always has': when('not subject is member'),
    'two names in both orders': when('document.embargo > request.date and request.date > document.embargo'),
    'a topic with no entry': [allow('p', 'student', { topic: 'spare' })],
    'a deny on a required value': [deny('p', 'applicant', { when: 'not has subject.country' })],
  },
  {
    'one value in two cases': when("subject.department = 'physics' and subject.department = 'PHYSICS'"),
    'a topic whose entries are all in one that extends it': [allow('p', 'student', ABOVE)],
    'the declared most': when('subject.semester >= 8'),
    'a decimal between two integers': when('subject.fee > 1 and subject.fee < 2', 'applicant'),
    'a second credential': when('subject is secretary'),
    'two members of a set': when("'a' in subject.groups and 'b' in subject.groups"),
    'a list too long to try': when("subject.groups contains all ('a','b','c','d','e','f','g','h','i','j')"),
    'a deny that fires on an absent value': [deny('p', 'student', { when: 'subject.semester > 8' })],
  },
);

finding(
  'covered',
  {
    'a wider type and object': [
      allow('p', 'student', PHYSICS),
      allow('q', 'member', { topic: '*', ...WRITE }),
    ],
    'a weaker condition': [
      ...when('subject.semester > 4'),
      allow('q', 'student', { when: 'subject.semester >= 3' }),
    ],
    'the later of two alike': [allow('q', 'student', PHYSICS), allow('p', 'student', PHYSICS)],
    'a part under a whole': [
      allow('p', 'student', { document: 'open/a.xml', part: '//title' }),
      allow('q', 'student'),
    ],
    'a topic that it extends': [allow('p', 'student', BELOW), allow('q', 'student', ABOVE)],
    'the topic of all its instances': [allow('p', 'student', INSTANCES), allow('q', 'student', ABOVE)],
    'an instance': [allow('p', 'student', { document: 'below/all/a.xml' }), allow('q', 'student', INSTANCES)],
    'a deny under a deny': [deny('p', 'student', { user: 'student1' }), deny('q', 'member')],
  },
  {
    'a mode that the other lacks': [allow('p', 'student', WRITE), allow('q', 'member')],
    'conditions that only overlap': [
      ...when('subject.semester > 4'),
      allow('q', 'student', { when: 'subject.semester < 7' }),
    ],
    'a value that may be absent': [
      allow('p', 'student'),
      allow('q', 'member', { when: "subject.department = 'a' or subject.department != 'a'" }),
    ],
    'instances beside another topic': [allow('p', 'student', INSTANCES), allow('q', 'student')],
    'dates that differ only for a month or a year': [
      deny('p', 'student', {
        when: "has document.embargo and document.embargo < '2016-03-01' and document.embargo > '2016-09-01'",
      }),
      deny('q', 'student', { when: "not (has document.embargo and document.embargo >= '2016-01-01')" }),
    ],
    'a whole beside a part': [allow('p', 'student'), allow('q', 'member', { part: '//title' })],
    'the specific allow that a DTD needs': [
      allow('p', 'student', { document: 'mixed/a.dtd', ...WRITE }),
      allow('q', 'member', { topic: '*', ...WRITE }),
    ],
  },
);

finding(
  'cancelled',
  {
    'an exception to a deny': [allow('p', undefined, { user: 'student1' }), deny('q', 'anyone')],
    'a deny whose condition follows': [
      ...when('subject.semester = 1'),
      deny('q', 'student', { when: 'subject.semester < 3' }),
    ],
    'the same part': [allow('p', 'student', { part: '//title' }), deny('q', 'member', { part: '//title' })],
  },
  {
    'a deny on some of its subjects': [allow('p', 'member'), deny('q', 'student')],
    'a deny on some values': [
      ...when('subject.semester < 4'),
      deny('q', 'student', { when: 'subject.semester < 3' }),
    ],
    'a deny on a part': [allow('p', 'student'), deny('q', 'student', { part: '//grade' })],
  },
);

const PUBLIC = allow('q', 'anyone');
finding(
  'logout-escape',
  {
    'a deny on a type': [deny('p', 'student', PHYSICS), PUBLIC],
    'a deny on a user, on campus': [
      deny('p', undefined, { user: 'student1' }),
      allow('q', 'anyone', { when: CAMPUS }),
    ],
    'a deny on anyone who is a student': [deny('p', 'anyone', { when: 'subject is student' }), PUBLIC],
    'a part that is public': [
      deny('p', 'student', { part: '//row[@by != $subject.id]/grade' }),
      allow('q', 'anyone', { part: '//row' }),
    ],
    "a document's own embargo": [
      deny('p', 'student', { when: 'has document.embargo and document.embargo > request.date' }),
      PUBLIC,
    ],
    'a deny on instances, in a topic below a public one': [
      deny('p', 'student', INSTANCES),
      allow('q', 'anyone', ABOVE),
    ],
    'a part that anyone may write': [
      deny('p', 'student', { mode: 'write', part: '//grade' }),
      allow('q', 'anyone', { ...WRITE, part: '//row' }),
    ],
    'a public drop box': [deny('p', 'student', { mode: 'write' }), allow('q', 'anyone', { mode: 'write' })],
  },
  {
    'an allow that needs a login': [deny('p', 'student'), allow('q', 'anyone', { when: 'has subject.id' })],
    'a deny that fires for anonymous too': [deny('p', 'anyone', { when: "subject.id = 'student1'" }), PUBLIC],
    'another deny that stops anonymous': [
      deny('p', 'student'),
      deny('r', 'anyone', { when: 'not has subject.id' }),
      PUBLIC,
    ],
    'addresses that do not meet': [
      deny('p', 'student', { when: `not ${CAMPUS}` }),
      allow('q', 'anyone', { when: CAMPUS }),
    ],
    'an allow that has run out': [
      deny('p', 'student'),
      allow('q', 'anyone', { when: "request.date < '2001-01-01'" }),
    ],
    'a part that is not public': [
      deny('p', 'student', { part: '//grade' }),
      allow('q', 'anyone', { part: '//title' }),
    ],
    'a part that is not open to writing': [
      deny('p', 'student', { mode: 'write', part: '//grade' }),
      allow('q', 'anyone', { ...WRITE, part: '//title' }),
    ],
    'another mode': [deny('p', 'student', { mode: 'write' }), PUBLIC],
  },
);

const part = (xpath, more) => [deny('p', 'student', { part: xpath, ...more })];
finding(
  'empty-part',
  {
    'a mistyped name': part('//grades'),
    'a path from the root element': part('row/grade'),
    'a mistyped name after a variable': part('//row[@by = $subject.id]/grades'),
    'a name that only another topic has': part('//note'),
  },
  {
    'a match in one branch': part('//grades | //grade'),
    'a match for someone who has no record yet': part('//row[@by = $subject.id][1]/grade'),
  },
);

test('a part is not called empty while a document cannot be parsed', async () => {
  const documents = { ...DOCUMENTS, 'open/b.xml': '<grades>' };
  expect(await check([part('//grades')], documents)).toEqual([['invalid-document']]);
});

finding(
  'part-on-non-xml',
  { 'a topic that holds a DTD': part('//grade', { topic: 'mixed' }) },
  { 'the XML document beside it': part('//grade', { document: 'mixed/a.xml' }) },
);

const GREEK = "subject.country = 'GR'";
finding(
  'self-asserted',
  {
    'an open type': when(GREEK, 'visitor'),
    'a type above an open one': when(`${CAMPUS} or ${GREEK}`, 'person'),
    'a variable in a part': [allow('p', 'visitor', { part: '//row[@by = $subject.country]' })],
  },
  {
    'a type that needs approval': when(GREEK, 'applicant'),
    'a condition that shuts subscribers out': when(`${GREEK} and subject is applicant`, 'person'),
    'what they cannot choose': when(`${CAMPUS} and subject.id = document.owner`, 'visitor'),
    'a user who is no subscriber': [allow('p', 'person', { user: 'student1', when: GREEK })],
  },
);

const AUTHORS = { when: 'subject.id in document.authors' };
const EMBARGO = 'has document.embargo and document.embargo > request.date';
finding(
  'writable-property',
  {
    'authors who can add authors': [allow('p', 'student', { ...WRITE, ...AUTHORS })],
    'a write part that holds it': [
      deny('p', 'anyone', { when: EMBARGO }),
      allow('q', 'student', { ...WRITE, part: '/a/@embargo' }),
    ],
    'writers from whom only another part is hidden': [
      deny('p', 'anyone', { when: EMBARGO }),
      allow('q', 'student', WRITE),
      deny('r', 'student', { ...WRITE, part: '//grade' }),
    ],
    'writers who can set their embargo': [
      deny('p', 'anyone', { when: EMBARGO }),
      allow('q', 'student', WRITE),
    ],
  },
  {
    'an owner, who must stay the owner': [
      allow('p', 'student', { ...WRITE, when: 'subject.id = document.owner' }),
    ],
    'values that the catalog gives': [allow('p', 'student', { ...WRITE, ...AUTHORS, topic: 'mixed' })],
    'a write part beside it': [
      deny('p', 'anyone', { when: EMBARGO }),
      allow('q', 'student', { ...WRITE, part: '//grade' }),
    ],
    'a write deny that protects it': [
      deny('p', 'anyone', { when: EMBARGO }),
      allow('q', 'student', WRITE),
      deny('r', 'student', { mode: 'write', part: '/a/@embargo' }),
    ],
    'writers of another type': [allow('p', 'student', AUTHORS), allow('q', 'secretary', WRITE)],
    'writers whom the deny excepts': [
      deny('p', 'anyone', { when: `${EMBARGO} and not subject is secretary` }),
      allow('q', 'secretary', WRITE),
    ],
    'writers who cannot read, and so cannot replace': [
      deny('p', 'anyone', { when: EMBARGO }),
      allow('q', 'student', { mode: 'write' }),
    ],
  },
);

finding(
  'unknown-user',
  {
    'an id with no record': [deny('p', undefined, { user: 'studnet1' })],
    'an id in another case': [deny('p', undefined, { user: 'Student1' })],
  },
  { 'an id on record': [deny('p', undefined, { user: 'student1' })] },
);

test('a document that names a schema and is no instance of it is a warning, where a policy lies on its instances', async () => {
  const documents = { ...DOCUMENTS, 'open/b.xml': '<!DOCTYPE a SYSTEM "../0below/a.dtd"><a/>' };
  documents['below/all/b.xml'] = '<!DOCTYPE a SYSTEM "../a.dtd"><a/>';
  const found = async (object) => (await check([[deny('p', 'student', object)]], documents))[0];
  expect([await found(INSTANCES), await found(BELOW)]).toEqual([['uncovered-instance p'], []]);
});
