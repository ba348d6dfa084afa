const { encode } = require('iconv-lite');
const { CLEAN, column, importing, oneColumn, respelt, ROWS, sheet } = require('./roster');

describe('a roster gives the same users', () => {
  let clean;
  beforeAll(async () => (clean = await importing(CLEAN)));

  test('as its clean form says', () => {
    expect(clean.files['student1.xml']).toBe(`<?xml version="1.0" encoding="UTF-8"?>
<credentials version="1" id="student1" expires="2060-09-30">
  <student>
    <name>Étudiant "Über"</name>
    <level>undergraduate</level>
    <semester>3</semester>
    <bornOn>2004-03-25</bornOn>
    <fee>1234.5</fee>
    <resident>true</resident>
    <courses>PHY101</courses>
    <courses>MAT102</courses>
  </student>
</credentials>
`);
    expect(column(clean, 'name')[1]).toBe('Two, Student; &lt;b&gt;');
  });

  test.each(
    [
      ['with semicolons and decimal commas', respelt({ 1234.5: '1.234,5', 0.125: '0,125' }, ';')],
      ['with spaces around the delimiters', sheet(' , ')],
      ['with a byte-order mark and CRLF', `\uFEFF${CLEAN.replaceAll('\n', '\r\n')}`],
      ['with CR and no last line end', CLEAN.trim().replaceAll('\n', '\r')],
      ['as UTF-16 with tabs', encode(sheet('\t'), 'utf-16le', { addBOM: true })],
      ['as UTF-16 with no mark', encode(CLEAN, 'utf-16be')],
      ['in windows-1252', encode(CLEAN, 'windows-1252')],
      ['in a code page that is named', encode(CLEAN, 'macintosh'), ['--encoding', 'macintosh']],
      ['with decomposed accents and no-break spaces', CLEAN.normalize('NFD').replaceAll(' ', '\u00a0')],
      ['under a title', `sep=;\n"Physics, 2030\nUser;clerk1\n;;;\n\n${sheet(';')}`],
      ['with empty rows and an empty column', `${CLEAN.replaceAll('\n', ',\n \n')},,,,,,,,,\n`],
      ['joined from two files', sheet(',', [ROWS[0], ROWS[1], ROWS[0], ROWS[2]])],
      ['with other spellings of headers', respelt({ id: 'User Name', bornOn: 'BORN\nON', fee: ' Fee ' })],
      [
        'with headers that flags explain',
        respelt({ id: 'No.', fee: 'Fee (€)' }),
        ['--column', 'no=id', '--column', 'Fee (€)=fee'],
      ],
      [
        'with other spellings of values',
        respelt({
          true: 'Yes',
          false: 'FALSCH',
          3: '3.0',
          postgraduate: 'POSTGRADUATE',
          'PHY101|MAT102': 'ＰＨＹ101; MAT102',
          student2: '="student2"',
        }),
      ],
      ['with the day first', respelt({ '2004-03-25': '25/03/2004', '2005-01-02': '02/01/2005' })],
      ['with the month first', respelt({ '2060-09-30': '9/30/2060', '2005-01-02': '1/2/2005' })],
    ].map(([title, content, flags = []]) => [title, content, flags]),
  )('%s', async (_, content, flags) => {
    const { faults, files } = await importing(content, flags);
    expect({ faults, files }).toEqual({ files: clean.files });
  });
});

test.each([
  [
    'bornOn',
    '2030-03-01',
    [
      '2030/3/1',
      '20300301',
      '01.03.2030',
      '1 Mar 2030',
      '01-MAR-2030',
      'March 1st, 2030',
      '1. März 2030',
      '2030年3月1日',
      '2030-03-01T00:00:00Z',
      '2030-03-01 9:30 PM',
    ],
  ],
  [
    'fee',
    '-1234567.5',
    [
      '-1,234,567.5',
      '-12,34,567.50',
      '-1.234.567,5',
      '−1\u202f234\u202f567,5',
      "-1'234'567.5",
      '-1.2345675E+06',
    ],
  ],
  ['resident', 'false', ['no', 'N', '0', 'FAUX', 'ΨΕΥΔΕΣ']],
])('every spelling of %s gives %s', async (name, value, cells) => {
  const result = await importing(oneColumn(name, cells));
  expect([result.faults, column(result, name)]).toEqual([undefined, cells.map(() => value)]);
});

describe('a value with two readings', () => {
  test.each([
    [
      'bornOn',
      '01/02/2030',
      'could be 2030-02-01 or 2030-01-02',
      '--date-order',
      { dmy: '2030-02-01', mdy: '2030-01-02' },
    ],
    ['fee', '1.234', 'could be 1.234 or 1234', '--decimal', { point: '1.234', comma: '1234' }],
    ['courses', 'A, B', 'one value or several', '--list-separator', { ',': 'A|B', '|': 'A, B' }],
  ])('%s %j is refused by name until a flag settles it', async (name, cell, message, flag, readings) => {
    const content = oneColumn(name, [cell]);
    expect((await importing(content)).faults).toEqual([
      expect.stringMatching(`^2: ${name} is "${cell}".*${message}.*${flag}`),
    ]);
    for (const [way, value] of Object.entries(readings)) {
      expect(column(await importing(content, [flag, way]), name)).toEqual([value]);
    }
  });

  test('follows the other cells, with a warning, unless they disagree', async () => {
    const followed = await importing(oneColumn('fee', ['1.234', '2,5']));
    expect(column(followed, 'fee')).toEqual(['1234', '2.5']);
    expect(followed.json.warnings).toContainEqual(
      expect.stringContaining('"1.234" is read as 1234, as line 3'),
    );
    const mixed = await importing(oneColumn('bornOn', ['25/12/2030', '12/25/2030', '01/02/2030']));
    expect(mixed.faults).toEqual([
      expect.stringMatching(/^4: .*Lines 2 and 3 are written in different ways/),
    ]);
  });

  test('is not made whole against what the file shows', async () => {
    const { faults } = await importing('id;semester;fee\ns1;1.234;2.5\n');
    expect(faults).toEqual([expect.stringContaining('"1.234", which is not a valid integer')]);
  });

  test('in an unknown code page is shown in each, until --encoding names one', async () => {
    const content = encode(oneColumn('name', ['Φοιτητής']), 'windows-1253');
    expect((await importing(content)).faults).toEqual([
      expect.stringMatching(/^2: .*windows-1253 gives "Φοιτητής"/),
    ]);
    expect(column(await importing(content, ['--encoding', 'windows-1253']), 'name')).toEqual(['Φοιτητής']);
  });
});
