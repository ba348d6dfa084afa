const { tmpdir } = require('node:os');
const { WorkerPool } = require('../../dist/documents/pool');
const { compilePart, compileSelect, samplePart } = require('../../dist/policy/parts');

const namespaces = new Map([['x', 'urn:x']]);
const SETTING = {
  path: 'd.xml',
  namespaces,
  publicDtds: new Map(),
  systemDtds: new Map(),
  imports: [],
  key: '',
  parseBytes: 2 ** 27,
};

/** One real XML worker for a test file, asked with no guard in between. */
function viewer() {
  const pool = new WorkerPool(1, 120_000);
  afterAll(() => pool.close());
  const run = (job, document, { folder = tmpdir(), work, ...input }) =>
    pool.run(job, {
      source: { bytes: Buffer.from(document) },
      setting: { ...SETTING, folder, work },
      ...input,
    });
  return {
    run,
    /** `parts` are pairs of an effect and an XPath. `text` is what the reader would be sent. */
    async view(document, { whole = true, parts = [], ...more }) {
      const rules = parts.map(([effect, part]) => ({
        allow: effect === 'allow',
        xpaths: samplePart(compilePart(part, { namespaces, deny: effect === 'deny' })),
      }));
      const { value, failure } = await run('view', document, { whole, rules, ...more });
      if (failure) return { failure };
      const { outcome, effective, body } = value;
      const stored = outcome === 'granted' ? document : undefined;
      return { outcome, effective, text: body ? Buffer.from(body.bytes).toString() : stored };
    },
    select: (document, xpath) => run('select', document, { xpaths: [compileSelect(xpath, namespaces)] }),
  };
}

const content = ({ text }) => text?.replace('<?xml version="1.0" encoding="UTF-8"?>\n', '').trimEnd();

module.exports = { content, viewer };
