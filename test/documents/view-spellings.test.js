const { join } = require('node:path');
const { repository } = require('../helpers/repository');
const { content, viewer } = require('./view-helpers');

const { view, select } = viewer();
const denying = (part, document) => view(document, { parts: [['deny', part]] });

describe('accents', () => {
  const KEPT = '<p o\u0308="A\u030a">n\u0303 \u2126 \uf900<!--u\u0308--><?e\u0301 e\u0301?></p>';
  const DOCTYPE = '<!DOCTYPE r [<!ENTITY acute "&#769;"><!ENTITY word "s&#233;">]>';
  const SPELLINGS = ['s\u00e9', 'se\u0301', 'se&#x301;', 's&#233;', 'se&acute;', '&word;'];
  const IN_TEXT = [...SPELLINGS, 'se<![CDATA[\u0301]]>', 'se<!--c-->\u0301', 'se<?p?>&#769;'];

  describe.each(['s\u00e9', 'se\u0301'])('a deny that has %a', (word) => {
    test.each([
      [`//n[@k = '${word}']`, SPELLINGS.map((one) => `<n k="${one}"/>`)],
      [`//n[contains(@k, '${word}')]`, SPELLINGS.map((one) => `<n k="${one}s"/>`)],
      [`//n[. = '${word}']`, IN_TEXT.map((one) => `<n>${one}</n>`)],
      [`(//n)[normalize-space() = '${word}']`, IN_TEXT.map((one) => `<n> ${one}</n>`)],
      [`//${word}`, ['<s\u00e9/>', '<se\u0301/>']],
      [`//n[@${word}]`, ['<n s\u00e9=""/>', '<n se\u0301=""/>']],
      [`//*[name() = '${word}:${word}']`, ['<se\u0301:se\u0301 xmlns:se\u0301="urn:a"/>']],
      [`//comment()[contains(., '${word}')]`, ['<!--se\u0301-->']],
      [`id('${word}')`, ['<n xml:id="se\u0301"/>']],
    ])('%a finds every spelling, and the rest is sent as it is stored', async (part, hidden) => {
      const document = `${DOCTYPE}<r>${KEPT}${hidden.join('')}</r>`;
      expect(content(await denying(part, document))).toBe(`<r>${KEPT}</r>`);
    });
  });

  test.each([
    ['//n[@a = @b]', '<n a="\u00e9" b="e\u0301"/>'],
    ['//n[string-length() = 1]', '<n>e\u0301</n>'],
    ["//n[. = 'K']", '<n>\u212a</n>'],
    ['//K', '<\u212a/>'],
    ["//n[not(starts-with(., 'e'))]", '<n>e\u0301</n>'],
    ["//n[. = '\u2260']", '<n>=\u0338</n>'],
    ["//n[. = '\uac01']", '<n>\u1100\u1161<!---->\u11a8</n>'],
  ])('%a compares in NFC too', async (part, hidden) => {
    expect(content(await denying(part, `<r>\u0338${hidden}</r>`))).toBe('<r>\u0338</r>');
  });

  test('an ID is sent as it is stored, and two that are one in NFC fail', async () => {
    const kept = '<a xml:id="e\u0301"/>';
    expect(content(await denying("id('b')", `<r>${kept}<a xml:id="b"/></r>`))).toBe(`<r>${kept}</r>`);
    const { failure } = await denying("id('\u00e9')", `<r>${kept}<a xml:id="\u00e9"/></r>`);
    expect(failure.faults[0].message).toMatch(/two IDs/);
  });

  test('a content property compares in NFC', async () => {
    const document = '<r><n k="e&#x301;">1</n><n k="\u00e9">2</n><n k="e">3</n></r>';
    expect((await select(document, "//n[@k = '\u00e9']")).value).toEqual([['1', '2']]);
    expect((await select(document, 'string-length(//@k)')).value).toEqual([['1']]);
  });
});

describe('an unprefixed attribute name', () => {
  const wrap = (inside) => `<r xmlns:p="urn:p">${inside}</r>`;

  test.each([
    ['//@href', '<a href="1" p:href="2" p:title="3"/>', '<a p:title="3"/>'],
    ['//a/attribute::lang', '<a xml:lang="en"/>', '<a/>'],
    ["//a[@role = 's']", '<a p:role="s"/><a role="o" p:role="s"/><a p:role="o"/>', '<a p:role="o"/>'],
    ['//a[not(@open)]', '<a/><a p:open=""/><a open=""/>', '<a open=""/>'],
    ["//a[not(@by = 'me')]", '<a by="you" p:by="me"/><a by="me"/>', '<a by="me"/>'],
    ["//a[starts-with(@id, 's')]", '<a p:id="o" id="s"/><a p:id="s"/><a id="o"/>', '<a id="o"/>'],
    ['//a[@n][1]', '<a p:n="1"/><a n="2"/><a n="3"/>', '<a n="3"/>'],
    ['//b | //@x:n', '<a n="1" p:n="2"/><b/>', '<a n="1" p:n="2"/>'],
  ])('in the deny %s takes what either reading selects', async (part, stored, shown) => {
    expect(content(await denying(part, wrap(stored)))).toBe(wrap(shown));
  });

  test('in an allow means no namespace', async () => {
    const parts = [['allow', "//a[@role = 'open'] | //@href"]];
    const document = wrap('<a p:role="open">S</a><b p:href="S" href="1"/>');
    expect(content(await view(document, { whole: false, parts }))).toBe('<r><b href="1"/></r>');
  });
});

describe('markup that only the DOCTYPE holds', () => {
  const stored = (subset, inside = '') => `<!DOCTYPE r [${subset}]><r>${inside}</r>`;

  test.each([
    ['//pay', '<!ENTITY e "<pay>S</pay>">'],
    ['/r/staff/pay', '<!ENTITY e "<pay>S</pay>">'],
    ['//x:pay', `<!ENTITY e '<p:pay xmlns:p="urn:x">S</p:pay>'>`],
    ['//pay', '<!ENTITY e "&#60;p&#x61;y>S&#60;/pay>">'],
    ['//pay', '<!ENTITY a "]>"><!-- ]> " --><!ENTITY e "<pay>S</pay>"><!ENTITY outer "&e;">'],
    ['//pay', '<!ENTITY % p "<pay>S</pay>">'],
    ['//pay', `<!ENTITY % p "<!ENTITY e '&#38;#60;pay>S'>">%p;`],
    ['//pay', '<!-- <!ENTITY e "<pay>S</pay>"> -->'],
    ['//pay\u00e9', '<!ENTITY e "<paye\u0301>S</paye\u0301>">'],
    ["//*[@level = 'high']", `<!ENTITY e "<a level='high'>S</a>">`],
    ['//@pay', `<!ENTITY e "<a pay = 'S'/>">`],
    ['//@pay', '<!ATTLIST gone pay CDATA "S">'],
    ['//comment()', '<!--S-->'],
    ["//processing-instruction('note')", '<?note S?>'],
    ["id('a')", `<!ENTITY e "<a xml:id='a'>S</a>">`],
  ])('is not sent under the deny %s: %s', async (part, subset) => {
    const answer = await denying(part, stored(subset));
    expect([answer.outcome, answer.effective, content(answer)]).toEqual(['partial', [true], '<r/>']);
  });

  test('nor is a second declaration of an entity that is in use', async () => {
    const document = stored('<!ENTITY e "<a/>"><!ENTITY e "<pay>S</pay>">', '&e;');
    expect(content(await denying('//pay', document))).toBe('<r><a/></r>');
  });

  test.each([
    ['//pay', '<!ENTITY e "<b>pay</b>"><!ELEMENT pay ANY><!-- pay -->', ''],
    ['//pay', '<!ENTITY e "&lt;pay>">', ''],
    ["//pay[@open = 'no']", `<!ENTITY e "<pay open='yes'/>"><!ATTLIST pay open CDATA "yes">`, '&e;'],
    ['//@pay', '<!ATTLIST a pay CDATA #IMPLIED><!ENTITY pay "1">', ''],
  ])('leaves the stored bytes to a reader under %s: %s', async (part, subset, inside) => {
    expect((await denying(part, stored(subset, inside))).outcome).toBe('granted');
  });
});

describe('a work', () => {
  const XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"';
  const documents = { 'f/a.xml': '<a/>', 'f/e.xml': '&e;', 'f/t.txt': 'SECRET \u{1d11e}', 'f/none.txt': '' };
  const ofWork = (document, request) => {
    const folder = join(repository({ documents }).root, 'documents');
    return view(document, { folder, work: { document: 'd.xml', fragments: ['f'] }, ...request });
  };
  const text = (name) => `<xi:include ${XI} href="f/${name}" parse="text"/>`;
  const including = (fallback) =>
    `<xi:include ${XI} href="f/a.xml"><xi:fallback>${fallback}</xi:fallback></xi:include>`;

  test.each([
    ['<pay/>', 'partial'],
    [`${including('')}<pay/>`, 'partial'],
    ['<!-- </xi:fallback> --><pay/>', 'partial'],
    ['<b/>', 'granted'],
  ])('with the unused fallback %s is %s under a deny', async (fallback, outcome) => {
    const answer = await ofWork(`<r>${including(fallback)}</r>`, { parts: [['deny', '//pay']] });
    expect([answer.outcome, answer.text.includes('pay')]).toEqual([outcome, false]);
  });

  test('does not use an entity that only an unused fallback refers to', async () => {
    const document = `<!DOCTYPE r [<!ENTITY e "<pay/>">]><r>${including('&e;')}</r>`;
    expect(content(await ofWork(document, { parts: [['deny', '//pay']] }))).toBe('<r><a/></r>');
  });

  test('uses an entity that only its fragment refers to', async () => {
    const document = '<!DOCTYPE r [<!ENTITY e "<p>\r\n</p>"><!ENTITY f SYSTEM "f/e.xml">]><r>&f;</r>';
    expect((await ofWork(document, { parts: [['deny', '//p[@secret]']] })).outcome).toBe('granted');
  });

  test('loses the text of a fragment that is left out, though parts see it', async () => {
    const document = `<r><p>\u{1d11e}1${text('t.txt')}2${text('t.txt')}3</p><q>${text('t.txt')}</q>${including('')}</r>`;
    const parts = [['deny', "//q[contains(., 'SECRET')]"]];
    const answer = await ofWork(document, { parts, without: ['f/t.txt', 'f/a.xml'] });
    expect([answer.outcome, content(answer)]).toEqual(['partial', '<r><p>\u{1d11e}123</p></r>']);
  });

  test('is partial without a fragment that is empty', async () => {
    const answer = await ofWork(`<r>${text('none.txt')}</r>`, { without: ['f/none.txt'] });
    expect([answer.outcome, content(answer)]).toEqual(['partial', '<r/>']);
  });
});

test('`expand` gives a whole reader a body that needs no DOCTYPE', async () => {
  const document = '<!DOCTYPE r [<!ENTITY e "<a/>"><!ATTLIST a n CDATA "1">]><r>&e;</r>';
  const answer = await view(document, { expand: true });
  expect([answer.outcome, content(answer)]).toEqual(['granted', '<r><a n="1"/></r>']);
});

test('a view is whole wherever its text and declarations meet the end of a buffer', async () => {
  for (let short = 60; short < 160; short += 9) {
    const kept = `${'t'.repeat(2 ** 20 - short)}<p:a xmlns:p="urn:p" p:n="&quot;"/>${'&amp;'.repeat(30)}`;
    const shown = content(await denying('//b', `<r>${kept}<b/></r>`));
    expect([shown.length, shown.slice(-400)]).toEqual([kept.length + 7, `${kept}</r>`.slice(-400)]);
  }
});
