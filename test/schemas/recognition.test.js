const { gzipSync } = require('node:zlib');
const { encode } = require('iconv-lite');
const { library } = require('./library');

const XML = '<r>shown<secret>HIDDEN</secret></r>';
const SVG =
  '<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.0//EN" "http://www.w3.org/TR/2001/REC-SVG-20010904/DTD/svg10.dtd">';
const XHTML = '<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0 Strict//EN" "DTD/xhtml1-strict.dtd">';
const greek = '<ρ>shown<secret>HIDDEN</secret></ρ>';

const trimmed = {
  'be.txt': encode(greek, 'utf-16be', { addBOM: true }),
  'unmarked-le.txt': encode(greek, 'utf-16le'),
  'unmarked-be.txt': encode(greek, 'utf-16be'),
  'wide.txt': encode(greek, 'utf-32le', { addBOM: false }),
  'padded.txt': ' '.repeat(5000) + XML,
  'a.xml.gz': gzipSync(XML),
  'a.TEI.GZ': gzipSync(encode(greek, 'utf-16')),
  nameless: gzipSync(XML),
  'members.xml.gz': Buffer.concat([gzipSync(XML.slice(0, 8)), gzipSync(XML.slice(8))]),
  'a.svgz': gzipSync(`${SVG}<svg>shown<secret>HIDDEN</secret></svg>`),
  'a.ent': XML,
  'a.dtd': `<!DOCTYPE r>${XML}`,
  'licensed.mod': `<!--${' '.repeat(300_000)}-->${XML}`,
  'tidy.html': '<!DOCTYPE html><html>shown<secret>HIDDEN</secret></html>',
  'named.html': `${XHTML}<html>shown&nbsp;&LT;<secret>HIDDEN</secret></html>`,
  'compat.html': '<!DOCTYPE html SYSTEM "about:legacy-compat"><html>shown<secret>HIDDEN</secret></html>',
  'linked.svg': `${SVG}<svg><a xlink:href="a">shown</a><secret>HIDDEN</secret></svg>`,
};
const whole = {
  'loose.html':
    '<!doctype html><title>A & B</title><p class=x>one<br>two<o:p></o:p><svg><use xlink:href=a /></svg>',
  'old.htm': `<?xml version="1.0"?>${XHTML}<html><body>a<br>&secret;</body></html>`,
  'deep.html': `<html>${'<b>'.repeat(400)}\x01<!-- a -- b --><1 a"b=c xmlns:x="">`,
  page: '<HTML><BODY>one<HR></BODY></HTML>',
  'README.md': '<!-- badges -->\n# The secret of `<catalog>`\n',
  'logo.svg': `${SVG}<svg xmlns="http://www.w3.org/2000/svg"/>`,
  'real.mod': `<?xml encoding="UTF-8"?><!-- ${XML} --><!ELEMENT secret ANY>`,
  'notes.txt.gz': gzipSync('plain words'),
};
const withheld = {
  'sloppy.html': '<html><body>one<br><secret>HIDDEN</secret></body></html>',
  'upper.html': '<!DOCTYPE html><P>one<DIV CLASS=staff>HIDDEN</DIV>',
  'torn.md': '<r><x:secret>HIDDEN</x:secret><p>',
  'title.html': '<r><title><secret>HIDDEN</secret></title><p>',
  'torn.txt': '<r><secret>HIDDEN</secret><p>',
  'torn.svg': `${SVG}<svg><secret>HIDDEN</secret>`,
  'own-dtd.svg': '<!DOCTYPE svg SYSTEM "gone.dtd"><svg>HIDDEN</svg>',
  'twice.gz': gzipSync(gzipSync(XML)),
  'cut.xml.gz': gzipSync(XML).subarray(0, -4),
  'a.xml.bz2': 'BZh HIDDEN',
  ebcdic: Buffer.from('4c6fa7949340', 'hex'),
};

let site;
beforeAll(async () => {
  site = await library({
    part: "//secret | //div[@class = 'staff']",
    catalog: '<property name="state" select="/r/@state"/>',
    policies: `<allow id="open" type="secretary" mode="read" topic="*" when="document.state = 'open'"/>`,
    folders: '<folder path="filed" schema="r.dtd" accept=".html .gz"/>',
    documents: {
      ...trimmed,
      ...whole,
      ...withheld,
      'r.dtd': '<!ELEMENT r (#PCDATA)>',
      'filed/a.xml': '<r/>',
    },
    options: { limits: { parseBytes: 500_000 } },
  });
});

test.each(Object.keys(trimmed))('%s is XML, and is trimmed', async (name) => {
  expect(await site.view(name)).toMatch(/^<(?!.*HIDDEN).*shown/s);
});

test.each(Object.keys(whole))('%s holds nothing denied, and is sent as it is', async (name) => {
  const { status, headers } = await site.request('head', `/${name}`, 'student1');
  expect([status, Number(headers['content-length'])]).toEqual([200, Buffer.byteLength(whole[name])]);
});

test.each(Object.keys(withheld))('%s cannot be trimmed, and is withheld', async (name) => {
  expect(await site.view(name)).toMatch(/^500 (?!.*HIDDEN)/s);
});

test.each([
  ['open', 200],
  ['closed', 403],
])('a gzipped document has properties: %s', async (state, status) => {
  site.write(`documents/${state}.xml.gz`, gzipSync(`<r state="${state}"/>`));
  expect(await site.status(`/${state}.xml.gz`, 'secretary1')).toBe(status);
});

test('parseBytes bounds a file once it is unpacked', async () => {
  const large = gzipSync(`<r>${' '.repeat(600_000)}</r>`);
  site.write('documents/large.xml.gz', large);
  expect(await site.view('large.xml.gz')).toMatch(/^500 .*parseBytes/);
  expect(await site.store('new.xml.gz', large)).toMatch(/^422 .*parseBytes/);
});

test.each([
  ['filed/a.xml.gz', gzipSync('<r>valid</r>'), /stored/],
  ['filed/a.xml.gz', gzipSync('<r>\n<p/></r>'), /^422 .*line 1/],
  ['filed/a.gz', gzipSync('<p/>'), /^422/],
  ['filed/a.xml', gzipSync('<r/>'), /^400 .*gzipped/],
  ['filed/a.html', '<!doctype html><p>one<br>', /stored/],
  ['filed/a.html', '<html/>', /^422/],
  ['drawing.svg', `${SVG}<svg><g/></svg>`, /stored/],
])('PUT %s, case %#', async (path, bytes, answer) => {
  expect(await site.store(path, bytes)).toMatch(answer);
});

test.each([
  ['a.dita', 'application/xml'],
  ['a.NXML', 'application/xml'],
  ['a.mods', 'application/mods+xml'],
])('%s is XML whatever it holds, and is sent as %s', async (name, type) => {
  site.write(`documents/${name}`, `oops ${XML}`);
  expect(await site.view(name)).toMatch(/^500/);
  expect((await site.get(`/${name}`, 'professor1')).type).toBe(type);
});
