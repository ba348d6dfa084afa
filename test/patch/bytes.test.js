const iconv = require('iconv-lite');
const { sharedLibrary, wrap } = require('./library');

const library = sharedLibrary();

const declaration = (encoding) => `<?xml version='1.0' encoding='${encoding}'?>`;
const PATCH =
  '<replace sel="a/b/@k">é語</replace><replace sel="a/b/text()">é語😀\n€</replace><remove sel="a/c"/>';

test.each([
  ['UTF-8', 'utf8', 'ü😀', 'é語', 'é語😀\r\n€'],
  ['UTF-8', 'utf8 marked', 'ü😀', 'é語', 'é語😀\r\n€'],
  ['UTF-16', 'utf16-le marked', 'ü😀', 'é語', 'é語😀\r\n€'],
  ['UTF-16', 'utf16-be', 'ü😀', 'é語', 'é語😀\r\n€'],
  ['UTF-32', 'utf32-be marked', 'ü😀', 'é語', 'é語😀\r\n€'],
  ['ISO-8859-1', 'latin1', 'ü', 'é&#35486;', 'é&#35486;&#128512;\r\n&#8364;'],
  ['windows-1252', 'win1252', 'ü', 'é&#35486;', 'é&#35486;&#128512;\r\n€'],
  ['US-ASCII', 'ascii', 'u', '&#233;&#35486;', '&#233;&#35486;&#128512;\r\n&#8364;'],
  ['KOI8-R', 'koi8-r', 'ж', '&#233;&#35486;', '&#233;&#35486;&#128512;\r\n&#8364;'],
  ['Shift_JIS', 'sjis', '表ｱソ', '&#233;語', '&#233;語&#128512;\r\n&#8364;'],
  ['GB18030', 'gb18030', 'ü😀表', 'é語', 'é語😀\r\n€'],
])('in %s (%s) only the patched bytes change', async (name, saved, own, value, text) => {
  const [encoding, marked] = saved.split(' ');
  const document = (k, inside, c) =>
    iconv.encode(
      `${declaration(name)}\r\n<!--${own}-->\r\n<a  j = "${own}&#x20;">${own}<b k='${k}' >${inside}</b >${own}${c}${own}&amp;</a>\r\n\r\n`,
      encoding,
      { addBOM: Boolean(marked) },
    );
  const { me, bytes, write } = await library();
  write('documents/d.xml', document(own, own, `<c>${own}</c>`));
  await me.patch('d.xml', wrap(PATCH));
  expect(bytes().toString('hex')).toBe(document(value, text, '').toString('hex'));
});

test('bytes that an encoder would spell otherwise are kept', async () => {
  const { me, bytes, write } = await library();
  // The first has a second spelling in Shift_JIS. In the second, "<" and ">" are halves of characters.
  for (const [encoding, own] of [
    ['Shift_JIS', '\x87\x90'],
    ['ISO-2022-JP', '\x1b$B<>><\x1b(B'],
  ]) {
    const document = (text) => `${declaration(encoding)}<a>${own}<b>${text}</b>${own}</a>`;
    write('documents/d.xml', Buffer.from(document(own), 'latin1'));
    await me.patch('d.xml', wrap('<replace sel="a/b/text()">é</replace>'));
    expect(bytes().toString('latin1')).toBe(document('&#233;'));
  }
});

test('a byte-order mark stays first, and a name needs its characters', async () => {
  const { result } = await library();
  expect(await result('\uFEFF<a/>', '<add sel="a" pos="before"><!--c--></add>')).toBe('\uFEFF<!--c--><a/>');
  for (const added of ['<語/>', '<!--語-->', '<b 語=""/>'])
    expect(await result(`${declaration('ISO-8859-1')}<a/>`, `<add sel="a">${added}</add>`)).toBe(
      '409 invalid-character-set',
    );
});

test('a patch is read however it was saved', async () => {
  const { send, stored, write } = await library();
  write('documents/d.xml', '<a>\n</a>');
  const patch = (encoding) => `${declaration(encoding)}\r\n${wrap('\r\n<add sel="a">é\r\n</add>\r\n')}`;
  for (const encoding of ['UTF-16', 'ISO-8859-1'])
    await send(iconv.encode(patch(encoding), encoding)).expect(204);
  await send(`\uFEFF\n${patch('UTF-8')}`).expect(204);
  expect(stored()).toBe('<a>\né\né\né\n</a>');
});
