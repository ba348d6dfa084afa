const { encode } = require('iconv-lite');
const { hash } = require('../helpers/repository');
const { basic, site } = require('../helpers/site');
const { CLEAN, column, empty, importing, oneColumn } = require('./roster');
const { quickHashes } = require('../people/quick-hashes');

quickHashes();

test.each(
  [
    ['an empty file', '', 'the file is empty'],
    ['a header alone', 'id,name\n', 'nobody below the header'],
    ['a workbook', Buffer.from('PK\x03\x04\x14\0'), 'save the sheet as CSV'],
    ['a file with no header', 's1,One\n', 'no header was found'],
    ['a file with no ids', 'number,name\n1,One\n', '1: no column holds the ids'],
    ['two id columns', 'id,login\n1,s1\n', '1: the columns "id" and "login" each stand for id'],
    [
      'a misspelt column',
      'id,Expiry date\ns1,2001-01-01\n',
      '1: the column "Expiry date" looks like expires',
    ],
    [
      'a flag beside its column',
      'id,name\ns1,One\n',
      '1: both the column "name" and a flag',
      ['--set', 'name=a'],
    ],
    ['a flag for no column', 'id\ns1\n', '1: there is no column "x"', ['--column', 'x=name']],
    [
      'a required property with no column',
      'id,username\ns1,a\ns2,b\n',
      '2: nothing gives the status of s1 and 1 other',
      ['--type', 'visitor'],
    ],
    [
      'a header that was sorted down',
      'a1,One,1\nid,name,semester\ns1,Two,2\n',
      '1: this looks like a person',
    ],
    ['a quote that swallows a row', 'id,name,fee\ns1,"One,1\ns2,Two",2\n', '2: a quoted value runs on'],
    ['a quote that is never closed', 'id,name\ns1,One\ns2,"Two\ns3,Three\n', '3: a quote is never closed'],
    [
      'a date against its flag',
      'id,expires\ns1,12/25/2030\n',
      '2: .* does not fit --date-order dmy',
      ['--date-order', 'dmy'],
    ],
    [
      'letters that differ between code pages',
      encode('id,name\ns1,Počet\n', 'windows-1250'),
      '2: .*--encoding',
    ],
    [
      'mixed encodings',
      Buffer.from('id,name\ns1,\xc3\xa9a\ns2,\xe9a\n', 'latin1'),
      '3: the file mixes UTF-8',
    ],
    ['UTF-8 under another name', 'id,name\ns1,é\n', 'is saved as UTF-8', ['--encoding', 'latin1']],
  ].map(([title, content, fault, flags = []]) => [title, content, fault, flags]),
)('%s is refused', async (_, content, fault, flags) => {
  const { code, faults, files } = await importing(content, flags);
  expect({ code, faults, files }).toEqual({ code: 1, faults: [expect.stringMatching(fault)], files: {} });
});

test('every bad row is reported on its line, and nothing changes', async () => {
  const rows = [
    ['s1,Changed,,,,,'],
    ['s2,"Two\nlines",,,,,'],
    ['S1,,,,,,', 'on line 2 already'],
    [',,1,,,,', 'has no id'],
    ['../s3,,,,,,', 'cannot be a user id'],
    ['1.23457E+11,,,,,,', 'has rounded'],
    ['s4,Four, Student,,,,,', 'this row has 8'],
    ['s5,Five', 'this row has 2'],
    ['s6,#N/A,,,,,', "spreadsheet's error"],
    ['s7,,9,,,,', 'too high'],
    ['s8,,2.5,,,,', 'not a valid integer'],
    ['s9,,,25/12/30,,,', 'no century'],
    ['s10,,,47514,,,', 'a day number'],
    ['s11,,,30/02/2030,,,', 'not a real date'],
    ['s12,,,2030-01-01T23:00:00-05:00,,,', 'not a real date'],
    ['s13,,,,maybe,,', 'not a valid boolean'],
    ['s14,,,,,enrolled,', 'the status "enrolled"'],
    ['s15,,,,,,visitor', 'not what --type says'],
    ['Total,,8,,,,', 'row of totals'],
  ];
  const before = await importing('id,name\ns1,One\n');
  const content = ['id,name,semester,bornOn,resident,status,type', ...rows.map(([row]) => row)].join('\n');
  const { code, faults, files } = await importing(content, [], before.repo);
  expect(faults).toEqual(
    rows.slice(2).map(([, message], at) => expect.stringMatching(`^${at + 5}: .*${message}`)),
  );
  expect([code, files]).toEqual([1, before.files]);
});

test('a stored record that cannot be updated stops the import', async () => {
  const repo = empty();
  repo.write('credentials/s1.xml', '<credentials');
  repo.setUser('s2', '<student/><student/>');
  const { faults, files } = await importing('id,name\ns1,One\ns2,Two\ns3,Three\n', [], repo);
  expect(faults).toEqual([
    expect.stringMatching(/^3: s2 holds several/),
    expect.stringContaining('not well-formed'),
  ]);
  expect(Object.keys(files)).toEqual(['s1.xml', 's2.xml']);
});

test('an empty cell clears a value, a missing column keeps it, and an unknown one is named', async () => {
  const { repo } = await importing(CLEAN);
  const result = await importing('id,name,expires,room,courses,courses\nstudent1,,,7,A,B\n', [], repo);
  expect(['name', 'semester', 'courses'].map((name) => column(result, name)[0])).toEqual([
    undefined,
    '3',
    'A|B',
  ]);
  expect(result.files['student1.xml']).not.toContain('expires');
  expect(result.json.warnings).toEqual([expect.stringContaining('the column "room" is passed over')]);
});

test('a property wins over a field of the same name, and may be the id as well', async () => {
  const result = await importing('Username,Status\nv1,disabled\n', ['--type', 'visitor']);
  expect(result.files['v1.xml']).toMatch(
    /id="v1">\s+<visitor>\s+<username>v1<\/username>\s+<status>disabled</,
  );
});

test('a password column takes hashes and clear text, and stores only hashes', async () => {
  const { repo, files } = await importing(oneColumn('password', [hash('first words'), 'second words']));
  expect(JSON.stringify(files)).not.toContain('second');
  const { get } = await site({ repo });
  await get('/open/a.xml').set('Authorization', basic('s10', 'first words')).expect(200);
  await get('/open/a.xml').set('Authorization', basic('s11', 'second words')).expect(200);
});

test('hashes that cannot be used are refused, and never shown', async () => {
  const secrets = ['$argon2i$01234567$0123456789abcdefghijkl', `{MD5}${'A'.repeat(22)}==`, 'plain-secret'];
  const htpasswd = await importing(
    `${secrets.map((secret, at) => `s${at}:${secret}\n`).join('')}stray-secret\n`,
  );
  expect(htpasswd.faults).toEqual(
    [/^1: .*htpasswd -B/, /^2: .*not a usable hash/, /^3: .*not a usable hash/, /^4: .*no colon/].map(
      expect.stringMatching,
    ),
  );
  const roster = await importing(oneColumn('password', secrets.slice(0, 2)));
  expect(roster.faults).toHaveLength(2);
  expect(JSON.stringify([htpasswd.json, roster.json])).not.toMatch(/secret|0123456789abc|AAAA/);
});

test('a roster of several batches is stored whole', async () => {
  const { json, files } = await importing(oneColumn('semester', Array(1001).fill('1')));
  expect([json.added.length, Object.keys(files).length]).toEqual([1001, 1001]);
});
