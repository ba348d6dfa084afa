const { sharedLibrary, wrap } = require('./library');

const library = sharedLibrary();

async function expectAll(cases) {
  const { result } = await library();
  for (const [document, operations, expected, declarations] of cases)
    expect([document, operations, await result(document, operations, declarations)]).toEqual([
      document,
      operations,
      expected,
    ]);
}

test('add puts nodes where pos says, and attributes and declarations where type says', () =>
  expectAll([
    ['<a><b/></a>', '<add sel="a"><c k="v">t</c></add>', '<a><b/><c k="v">t</c></a>'],
    ['<a><b/></a>', '<add sel="a" pos="prepend">t<!--c--><?p d?></add>', '<a>t<!--c--><?p d?><b/></a>'],
    ['<a>x<b/></a>', '<add sel="a/b" pos="before"><c/><d/></add>', '<a>x<c/><d/><b/></a>'],
    ['<a>x<b/></a>', '<add sel="/a/text()" pos="after">y<c/></add>', '<a>xy<c/><b/></a>'],
    ['<a />', '<add sel="a">1 &lt; 2 <![CDATA[& 3]]></add>', '<a>1 &lt; 2 &amp; 3</a>'],
    ['<a/>', '<add sel="a"/>', '<a/>'],
    ['<a/>', '<add sel="a" type="@k">"x"&#10;&amp;</add>', '<a k="&quot;x&quot;&#10;&amp;"/>'],
    [`<a j='1' >t</a>`, `<add sel="a" type="@k">it's "x"</add>`, `<a j='1' k='it&apos;s "x"' >t</a>`],
    ['<a/>', '<add sel="a" type="@xml:lang">en</add>', '<a xml:lang="en"/>'],
    ['<a/>', '<add sel="a" type="namespace::n">urn:n</add>', '<a xmlns:n="urn:n"/>'],
    [
      '<?xml version="1.0"?>\n<a/>',
      '<add sel="a" pos="before"><!--c-->\n</add>',
      '<?xml version="1.0"?>\n<!--c-->\n<a/>',
    ],
    ['<a/>\n', '<add sel="a" pos="after"><?p?></add>', '<a/><?p?>\n'],
    ['<a k="1"/>', '<add sel="a" type="@k">2</add>', '409 invalid-attribute-value'],
    ['<a/>', '<add sel="a" type="@k"><b/></add>', '400 invalid-node-types'],
    ['<a>t</a>', '<add sel="a/text()"><b/></add>', '400 invalid-node-types'],
    ['<a k="1"/>', '<add sel="a/@k" pos="after"><b/></add>', '400 invalid-node-types'],
    ['<a/>', '<add sel="a" pos="after"><b/></add>', '400 invalid-root-element-operation'],
    ['<a/>', '<add sel="a" pos="before">t</add>', '400 invalid-xml-prolog-operation'],
    ['<a/>', '<add sel="/"><!--c--></add>', '400 invalid-xml-prolog-operation'],
    ['<a/>', '<add sel="a" type="namespace::n"/>', '400 invalid-namespace-uri'],
    ['<a xmlns:n="u:1"/>', '<add sel="a" type="namespace::n">u:2</add>', '409 invalid-namespace-prefix'],
  ]));

test('replace takes a node of the same kind', () =>
  expectAll([
    ['<a><b k="1">t</b></a>', '<replace sel="a/b">\n <c/>\n</replace>', '<a><c/></a>'],
    ['<!--c--><a/>', '<replace sel="a"><b/></replace>', '<!--c--><b/>'],
    [`<a  k = '1'/>`, '<replace sel="a/@k">2</replace>', `<a  k = '2'/>`],
    ['<a k="1">t</a>', '<replace sel="a/@k"/><replace sel="a/text()"/>', '<a k=""></a>'],
    ['<a>x<![CDATA[<y>]]>&#122;<b/>w</a>', '<replace sel="a/text()[1]">n</replace>', '<a>n<b/>w</a>'],
    [
      '<a><!--1--><!--2--></a>',
      '<replace sel="a/comment()[2]"><!--3--></replace>',
      '<a><!--1--><!--3--></a>',
    ],
    ['<?p 1?><a/>', `<replace sel="processing-instruction('p')"><?q 2?></replace>`, '<?q 2?><a/>'],
    ['<a><b/></a>', '<replace sel="a/b">t</replace>', '400 invalid-node-types'],
    ['<a><b/></a>', '<replace sel="a/b"><c/><d/></replace>', '400 invalid-node-types'],
    ['<a>t</a>', '<replace sel="a/text()"><b/></replace>', '400 invalid-node-types'],
    ['<a><!--1--></a>', '<replace sel="a/comment()"><b/></replace>', '400 invalid-node-types'],
  ]));

test('remove takes blanks with it only where ws says', () => {
  const document = '<a>\n <b/>\n\t<c/></a>';
  return expectAll([
    [document, '<remove sel="a/b"/>', '<a>\n \n\t<c/></a>'],
    [document, '<remove sel="a/b" ws="before"/>', '<a>\n\t<c/></a>'],
    [document, '<remove sel="a/b" ws="after"/>', '<a>\n <c/></a>'],
    [document, '<remove sel="a/b" ws="both"/>', '<a><c/></a>'],
    [document, '<remove sel="a/c" ws="both"/>', '409 invalid-whitespace-directive'],
    ['<a>t<b/></a>', '<remove sel="a/b" ws="before"/>', '409 invalid-whitespace-directive'],
    ['<a k="1"/>', '<remove sel="a/@k" ws="before"/>', '400 invalid-whitespace-directive'],
    ['<a j="0"\n k="1" l="2">t</a>', '<remove sel="a/@k"/><remove sel="a/text()"/>', '<a j="0" l="2"></a>'],
    ['<!--c--><a><?p?></a>', '<remove sel="comment()"/><remove sel="a/node()"/>', '<a></a>'],
    ['<a>]]<b/>></a>', '<remove sel="a/b"/>', '<a>]]<![CDATA[]]>></a>'],
    ['<a/>', '<remove sel="a"/>', '400 invalid-root-element-operation'],
  ]);
});

test('each operation sees what those before it did, and all apply or none', () =>
  expectAll([
    [
      '<a/>',
      `<add sel="a"><b><c/></b></add><add sel="a/b" type="@k">1</add><add sel="a/b[@k='1']/c">x</add>
       <replace sel="a/b/@k">2</replace><add sel="a/b[@k=2][c='x']" pos="before"><d/></add>`,
      '<a><d/><b k="2"><c>x</c></b></a>',
    ],
    ['<a>x<b/>y</a>', `<remove sel="a/b"/><replace sel="a/text()[.='xy']">z</replace>`, '<a>z</a>'],
    [
      '<a>x</a>',
      `<add sel="a" pos="prepend">w</add><add sel="a">y</add><remove sel="a[.='wxy']/text()"/>`,
      '<a></a>',
    ],
    ['<a k="1"/>', '<remove sel="a/@k"/><add sel="a[not(@k)]" type="@k">2</add>', '<a k="2"/>'],
    ['<a><b/></a>', '<remove sel="a/b"/><remove sel="a/b"/>', '409 unlocated-node'],
    ['<a/>', '', '<a/>'],
  ]));

test('a selector is XPath 1.0, and must find one node', () => {
  const document = '<a><b id="x">1</b><b xml:id="y">2</b></a>';
  const without = (one) => document.replace(one, '');
  return expectAll([
    [document, '<remove sel="//b[last()]/text()"/>', without('2')],
    [document, `<remove sel="*/*[starts-with(@id, 'x') and . = 1]/text()"/>`, without('1')],
    [document, `<remove sel="id('x')/text()"/><remove sel="id('y')/text()"/>`, without('1').replace('2', '')],
    [document, '<remove sel="a/b"/>', '409 unlocated-node'],
    [document, '<remove sel="b"/>', '409 unlocated-node'],
    [document, '<remove sel="id(a/b)"/>', '400 unsupported-id-function'],
    [document, '<remove sel="a/n:b"/>', '400 invalid-namespace-prefix'],
    ...['a/b[', '', 'count(a)', 'a[$x]', 'a[nothing()]', 'a/namespace::*/..', 'a b'].map((sel) => [
      document,
      `<remove sel="${sel}"/>`,
      '400 invalid-attribute-value',
    ]),
  ]);
});

test('names are matched by namespace, and added nodes take the document’s prefixes', () => {
  const document = '<a xmlns="u:d" xmlns:z="u:n"><z:b z:k="1" k="2"/></a>';
  const both = 'xmlns="u:d" xmlns:y="u:n"';
  const adding = (added) => document.replace('</a>', `${added}</a>`);
  const three = (root) => `<${root} xmlns:b="u:n" xmlns:d="u:n" xmlns:f="u:n"`;
  return expectAll([
    [
      document,
      '<remove sel="a/y:b/@y:k"/><remove sel="a/y:b/@k"/>',
      document.replace(' z:k="1" k="2"', ''),
      both,
    ],
    [document, '<remove sel="a/*"/>', '409 unlocated-node'],
    ['<a><b/></a>', '<remove sel="a/b"/>', '409 unlocated-node', both],
    [document, '<add sel="a"><c y:k="1"><y:d/></c></add>', adding('<c z:k="1"><z:d/></c>'), both],
    [document, '<add sel="d:a"><d:c/><e/></add>', adding('<c/><e xmlns=""/>'), 'xmlns:d="u:d"'],
    [document, '<add sel="a"><y:c xmlns:y="u:n"/></add>', adding('<y:c xmlns:y="u:n"/>'), both],
    [
      document,
      '<add sel="a"><c xmlns:z="u:o" y:k=""/></add>',
      adding('<c xmlns:z="u:o" xmlns:y="u:n" y:k=""/>'),
      both,
    ],
    [document, '<add sel="*"><z:c/></add>', adding('<z1:c xmlns:z1="u:o"/>'), 'xmlns:z="u:o"'],
    [
      document,
      '<add sel="*" type="@d:k">1</add>',
      document.replace('>', ' xmlns:d="u:d" d:k="1">'),
      'xmlns:d="u:d"',
    ],
    [`${three('r')}/>`, '<add sel="*"><d:x/></add>', `${three('r')}><d:x/></r>`, 'xmlns:d="u:n"'],
    [`${three('f:r')}/>`, '<add sel="*"><c:x/></add>', `${three('f:r')}><f:x/></f:r>`, 'xmlns:c="u:n"'],
    [
      `${three('r')}/>`,
      '<add sel="*"><e:x/><a:x/></add>',
      `${three('r')}><d:x/><b:x/></r>`,
      'xmlns:e="u:n" xmlns:a="u:n"',
    ],
  ]);
});

test('a declaration is patched where it stands, and changes the names below it', () => {
  const document = '<a xmlns:n="u:1"><n:b n:k="1"/><c xmlns:n="u:1"><n:d/></c></a>';
  return expectAll([
    [
      document,
      `<replace sel="a/one:b/@one:k">2</replace><replace sel="a/namespace::n">u:2</replace>
       <replace sel="a/two:b/@two:k">3</replace><remove sel="a/c/one:d"/>`,
      '<a xmlns:n="u:2"><n:b n:k="3"/><c xmlns:n="u:1"></c></a>',
      'xmlns:one="u:1" xmlns:two="u:2"',
    ],
    [document, '<remove sel="a/c/namespace::n"/>', document.replace('<c xmlns:n="u:1">', '<c>')],
    ['<a xmlns:n="u:1"/>', '<remove sel="a/namespace::n"/>', '<a/>'],
    [document, '<remove sel="a/namespace::n"/>', '409 invalid-namespace-prefix'],
    [document, '<replace sel="a/*[1]/namespace::n">u:2</replace>', '409 unlocated-node'],
  ]);
});

test('a node that comes from an entity is refused, and those around it are not', () => {
  const subset = `<!DOCTYPE a [<!ENTITY t "T"><!ENTITY none ""><!ENTITY e "<b>x</b>"><!ENTITY m "1<b/>2<!--c-->3">
    <!-- it's ]> --><!ATTLIST a k CDATA "]>" j CDATA #IMPLIED><!ELEMENT a ANY><!ELEMENT b ANY><!ELEMENT c ANY>]>`;
  const refused = '409 invalid-patch-directive';
  const cases = [
    ['<a>&e;<b>y</b>&e;</a>', '<replace sel="a/b[2]/text()">z</replace>', '<a>&e;<b>z</b>&e;</a>'],
    [
      '<a>p&e;q&m;<c/>&none;</a>',
      '<remove sel="a/c"/><replace sel="a/text()[1]">r</replace>',
      '<a>r&e;q&m;&none;</a>',
    ],
    ['<a>&e;</a>', '<add sel="a"><c/></add><add sel="a" pos="prepend">s</add>', '<a>s&e;<c/></a>'],
    ['<a><c>&m;</c></a>', '<remove sel="a/c"/>', '<a></a>'],
    ['<a>s&t;<![CDATA[&e;]]>&e;</a>', '<replace sel="a/text()">n</replace>', '<a>n&e;</a>'],
    ['<a j="&t;">&t;<c/></a>', '<add sel="a/c">n</add>', '<a j="&t;">&t;<c>n</c></a>'],
    ['<a>&e;</a>', '<replace sel="a/b/text()">z</replace>', refused],
    ['<a>&e;</a>', '<remove sel="a/b"/>', refused],
    ['<a>&e;</a>', '<add sel="a/b" pos="after"><c/></add>', refused],
    ['<a>&t;</a>', '<replace sel="a/text()">z</replace>', refused],
    ['<a>q&m;</a>', '<remove sel="a/text()[1]"/>', refused],
    ['<a>&m;q</a>', '<remove sel="a/text()[3]"/>', refused],
    // A default is there to be selected, but not to be removed.
    ['<a/>', `<replace sel="a[@k=']>']/@k">1</replace>`, '<a k="1"/>'],
    ['<a/>', '<add sel="a" type="@k">1</add>', '<a k="1"/>'],
    ['<a/>', '<remove sel="a/@k"/>', refused],
  ];
  return expectAll(
    cases.map(([body, operations, result]) => [
      subset + body,
      operations,
      result === refused ? result : subset + result,
    ]),
  );
});

test('a result that nests too deep is refused, with the limit', async () => {
  const { patch, write } = await library();
  const nested = `${'<a>'.repeat(200)}${'</a>'.repeat(200)}`;
  write('documents/d.xml', nested);
  const { body } = await patch(`<add sel="//a[not(*)]">${nested}</add>`).expect(422);
  expect(body).toMatchObject({ operation: 1, limit: 'depth' });
});

test('a malformed patch gets 400, with the operation and the error of the RFC', async () => {
  const { send, write, stored } = await library();
  write('documents/d.xml', '<a/>');
  const good = '<add sel="a">t</add>';
  for (const [body, error, operation] of [
    ['', 'invalid-diff-format'],
    ['<diff><add></diff>', 'invalid-diff-format'],
    [`<patch>${good}</patch>`, 'invalid-diff-format'],
    [`<diff>text${good}</diff>`, 'invalid-diff-format'],
    ['<diff><add sel="a">&nbsp;</add></diff>', 'invalid-entity-declaration'],
    [
      '<!DOCTYPE diff [<!ENTITY e SYSTEM "d.xml">]><diff><add sel="a">&e;</add></diff>',
      'invalid-entity-declaration',
    ],
    [`<p:patch xmlns:p="urn:ietf:rfc:7351">${good}</p:patch>`, 'invalid-patch-directive', 1],
    [`<diff>${good}<move sel="a"/></diff>`, 'invalid-patch-directive', 2],
    [wrap(`${good}<add>t</add>`), 'invalid-diff-format', 2],
    [wrap('<add sel="a" position="after"/>'), 'invalid-diff-format', 1],
    [wrap('<remove sel="a/b">t</remove>'), 'invalid-diff-format', 1],
    [wrap('<add sel="a" pos="last"/>'), 'invalid-attribute-value', 1],
    [wrap('<add sel="a" type="k">1</add>'), 'invalid-attribute-value', 1],
    [wrap('<add sel="a" type="@xmlns">u:1</add>'), 'invalid-attribute-value', 1],
    [wrap('<add sel="a" type="@n:k">1</add>'), 'invalid-namespace-prefix', 1],
  ]) {
    const answer = await send(body);
    expect([body, answer.status, answer.body.error, answer.body.operation]).toEqual([
      body,
      400,
      error,
      operation,
    ]);
    expect(answer.body.detail).toContain(
      `${operation ? `Operation ${operation}` : 'The patch'} is refused (${error}): `,
    );
  }
  expect(stored()).toBe('<a/>');

  await send(`<!DOCTYPE diff [<!ENTITY e "1">]><diff><!-- why --><add sel="a">&e;</add></diff>`).expect(204);
  await send('<d:diff xmlns:d="u:any"><d:add sel="a">2</d:add></d:diff>').expect(204);
  expect(stored()).toBe('<a>12</a>');
});
