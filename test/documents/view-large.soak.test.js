const { viewer } = require('./view-helpers');

const { view, select } = viewer();
const document = `<r>${'<a/>.'.repeat(5_050_000)}<b>SECRET</b></r>`;
const limit = { limit: 'nodes', faults: [{ message: expect.stringContaining('10,000,000') }] };

test('a common path is matched among more nodes than XPath can hold', async () => {
  const { outcome, text } = await view(document, { parts: [['deny', '//b']] });
  expect([outcome, text.slice(-15)]).toEqual(['partial', '<a/>.<a/>.</r>\n']);
}, 240_000);

test('another part, or a content property, names the limit', async () => {
  expect((await view(document, { parts: [['deny', '(//b)[1]']] })).failure).toMatchObject(limit);
  expect((await select(document, '//b')).failure).toMatchObject(limit);
}, 240_000);
