const fs = require('node:fs');
const iconv = require('iconv-lite');
const { parseInWorker } = require('../../dist/documents/warehouse-tools');
const { WorkerPool } = require('../../dist/documents/pool');
const { cleanUp } = require('../helpers/cleanup');
const { describeWith } = require('../helpers/needs');
const { catalogFile, credentials, policiesFile, typesFile } = require('../helpers/repository');
const { site } = require('../helpers/site');

const FILES = {
  'warehouse/credential-types.xml': typesFile(
    '\n<type name="student">\n<property name="école" values="Génie|Œuvre"/>\n</type>\n',
  ),
  'warehouse/catalog.xml': catalogFile(
    '\n<topic name="thèses">\n<folder path="thèses"/>\n</topic>\n<property name="école" select="/t/école"/>\n',
  ),
  'warehouse/policies/main.xml': policiesFile(`
    <allow id="é" type="student" mode="read" topic="thèses" when="subject.école = 'œuvre' and document.école = subject.école"/>
    <deny id="d" type="student" mode="read" topic="thèses" part="//note[@sorte = 'privée']"/>\n`),
  'credentials/student1.xml': credentials('student1', '\n<student>\n<école>Œuvre</école>\n</student>\n'),
  'documents/thèses/a.xml': '<t><école>Œuvre</école><note sorte="privée">SECRET</note><note>5 €</note></t>',
};
const declared = (encoding, text) => `<?xml version="1.0" encoding="${encoding}"?>\n${text}`;
const rootOf = (text) => /<([\w-]+)/.exec(text)[1];

const FORMS = {
  plain: (text) => text,
  'UTF-8 with a BOM': (text) => `\uFEFF${declared('UTF-8', text)}`,
  'UTF-8 with a BOM, declared as Latin-1': (text) => `\uFEFF${declared('ISO-8859-1', text)}`,
  'UTF-8, declared as UTF-16': (text) => declared('utf-16', text),
  'UTF-16LE, declared as UTF-8': (text) =>
    iconv.encode(declared('UTF-8', text), 'utf-16le', { addBOM: true }),
  'UTF-16BE': (text) => iconv.encode(declared('UTF-16', text), 'utf-16be', { addBOM: true }),
  'UTF-16LE with no BOM': (text) => iconv.encode(declared('UTF-16', text), 'utf-16le'),
  'UTF-32': (text) => iconv.encode(declared('UTF-32', text), 'utf-32le', { addBOM: true }),
  'windows-1252': (text) => iconv.encode(declared('windows-1252', text), 'windows-1252'),
  'windows-1252, declared as Latin-1': (text) => iconv.encode(declared('ISO-8859-1', text), 'windows-1252'),
  'ISO-8859-15': (text) => iconv.encode(declared('ISO-8859-15', text), 'iso-8859-15'),
  GB18030: (text) => iconv.encode(declared('GB18030', text), 'gb18030'),
  CRLF: (text) => declared('UTF-8', text).replaceAll('\n', '\r\n'),
  CR: (text) => declared('UTF-8', text).replaceAll('\n', '\r'),
  'decomposed accents': (text) => text.normalize('NFD'),
  'blank lines before the declaration': (text) => `\n \n${declared('UTF-8', text)}`,
  'comments and CDATA': (text) => `<!-- <a> -->${text.replace('>Œuvre<', '><![CDATA[Œu]]>vre<')}<!-- end -->`,
  'an internal subset': (text) =>
    `<!DOCTYPE ${rootOf(text)} [<!ENTITY o "Œuvre">]>${text.replace('>Œuvre<', '>&o;<')}`,
};

const WAREHOUSE_FORMS = {
  "an editor's DOCTYPE": (text) => `<!DOCTYPE ${rootOf(text)} SYSTEM "../state/credentials.dtd">\n${text}`,
  'xsi hints': (text) =>
    text.replace(
      ' version',
      ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="a.xsd" version',
    ),
  'spaces around values': (text) => text.replace(/="([^"]*)"/g, '=" $1 "').replace('>Œuvre<', '>\n Œuvre\n<'),
  'no version': (text) => text.replace(' version="1"', ''),
};

let library;
beforeAll(async () => (library = await site({ users: {}, documents: {}, files: FILES })));

async function expectSameView(files) {
  for (const [name, content] of Object.entries(files)) library.write(name, content);
  await library.cbac.reload();
  const { status, text } = await library.get(encodeURI('/thèses/a.xml'), 'student1');
  expect(library.problems).toEqual([]);
  expect(status).toBe(200);
  // A view spells accents as its document does.
  const form = String(files['documents/thèses/a.xml']).includes('e\u0301') ? 'NFD' : 'NFC';
  expect(text).toContain('<t><école>Œuvre</école><note>5 €</note></t>'.normalize(form));
}

const saved = (form, wanted = () => true) =>
  Object.fromEntries(Object.entries(FILES).map(([name, text]) => [name, wanted(name) ? form(text) : text]));

test.each(Object.keys(FORMS))('every file saved as %s gives the same view', (name) =>
  expectSameView(saved(FORMS[name])),
);

test.each(Object.keys(WAREHOUSE_FORMS))(
  'warehouse and credentials files with %s give the same view',
  (name) => expectSameView(saved(WAREHOUSE_FORMS[name], (file) => !file.startsWith('documents'))),
);

test.each(Object.keys(FILES))('%s alone may have decomposed accents', (name) =>
  expectSameView(saved(FORMS['decomposed accents'], (file) => file === name)),
);

test('.XML does for .xml, and policies may lie in subfolders', async () => {
  const library = await site({
    files: {
      'warehouse/policies/a/b/P.XML': policiesFile('<allow id="p" type="student" mode="read" topic="open"/>'),
    },
  });
  for (const name of ['warehouse/catalog', 'warehouse/credential-types', 'credentials/student1']) {
    fs.renameSync(library.file(`${name}.xml`), library.file(`${name}.XML`));
  }
  await library.cbac.reload();
  expect(await library.status('/open/a.xml', 'student1')).toBe(200);
});

function loadsNatively() {
  try {
    return Boolean(require('libxmljs2'));
  } catch {
    return false;
  }
}

describeWith('libxmljs2', loadsNatively())('libxmljs2 and the worker', () => {
  let parsers;
  let timesInWorker = 0;
  beforeAll(() => {
    const pool = new WorkerPool(1, 20_000);
    cleanUp(() => pool.close());
    const inWorker = (text) => (timesInWorker++, parseInWorker(pool, text));
    parsers = [require('../../dist/warehouse/formats/tree').treeParser(inWorker)];
    jest.doMock('../../dist/warehouse/formats/native-parser', () => ({ parseNatively: () => undefined }));
    jest.doMock('../../dist/common/errors', () => errors);
    const errors = jest.requireActual('../../dist/common/errors');
    jest.isolateModules(() =>
      parsers.push(require('../../dist/warehouse/formats/tree').treeParser(inWorker)),
    );
  });

  const results = (content) =>
    Promise.all(
      parsers.map((parse) => parse(Buffer.from(content)).catch(({ line, hint }) => ({ line, hint }))),
    );

  test.each([
    ...Object.values({ ...FORMS, ...WAREHOUSE_FORMS }).map((form) => form(FILES['credentials/student1.xml'])),
    '<a\n b="1&#10;2"\n c="x\ny">t<?p q?>u<b/>v&amp;</a>',
    '<a xmlns="urn:a" xmlns:p="urn:p" p:b="1" xml:lang="en"><p:c/></a>',
    '<!DOCTYPE a [<!ATTLIST b c CDATA "default">]><a><b/></a>',
    '<a>\n<b c="<"/>\n</a>',
    '<a>\n\n<b c="a && b"/></a>',
    '<a>\n<b>\n</a>',
    '<a>\n&nbsp;</a>',
    '<a b="1" b="2"/>',
    '<a/>\n<b/>',
    '<a>\n<p:b/></a>',
    'words',
    `${'<a>'.repeat(300)}${'</a>'.repeat(300)}`,
  ])('give the same tree, or the same line and hint: %#', async (content) => {
    const before = timesInWorker;
    const [native, inWorker] = await results(content);
    expect(timesInWorker).toBe(before + 1);
    expect(inWorker).toEqual(native);
  });

  test('a large file goes to the worker, and keeps its order, nesting and lines', async () => {
    const before = timesInWorker;
    const rows = Array.from({ length: 66_000 }, (_, n) => `<b n="${n}"><c>${n}</c></b>`);
    const { children } = await parsers[0](Buffer.from(`<a>\n${rows.join('\n')}</a>`));
    expect(timesInWorker).toBe(before + 1);
    const shown = children.map(({ attributes, line, children }) =>
      [attributes.get('n'), children[0].text, line].join(),
    );
    expect(shown.join(' ') === rows.map((_, n) => [n, n, n + 2].join()).join(' ')).toBe(true);
  });
});
