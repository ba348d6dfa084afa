// A random document, and the same split over files at random: nobody can tell them apart by their views.
const fs = require('node:fs');
const fc = require('fast-check');
const { holds, scaled } = require('../helpers/random');
const { catalogFile } = require('../helpers/repository');
const { site } = require('../helpers/site');
const { include } = require('./library');

const pick = (...values) => fc.constantFrom(...values);
const { element } = fc.letrec((tie) => ({
  text: fc.record({ apart: pick('', '', 'include', 'entity') }),
  element: fc.record({
    name: pick('a', 'b', 'c'),
    kind: pick('', ' k="1"', ' k="2"'),
    apart: pick('', 'include', 'include', 'pointer', 'fallback', 'entity'),
    children: fc.array(fc.oneof({ maxDepth: 3 }, tie('text'), tie('element')), { maxLength: 4 }),
  }),
}));
const PARTS = [
  '//a',
  '//b[@k = 1]',
  '//c/text()',
  '//*[a]/b',
  '//@k',
  '/*/*[2]',
  '//b//c',
  '//a/text()[1]',
  '//*[count(*) > 1]/c',
];
const policy = fc.record({ effect: pick('allow', 'deny', 'deny'), part: pick(...PARTS) });

/** Gives the document in one piece, and its files. Each text is a marker of its own. */
function split(root) {
  const [files, entities] = [{}, []];
  let count = 0;
  const store = (ending, content) => {
    const name = `f${count++}.${ending}`;
    files[`work/parts/${name}`] = content;
    return name;
  };
  /** Entities are declared in the document, so none stands in an included file; and no include stands in an entity. */
  function write(node, within) {
    const barred = node === root || within === (node.apart === 'entity' ? 'file' : 'entity');
    const apart = barred ? '' : node.apart;
    const inner = apart === '' || apart === 'fallback' ? within : apart === 'entity' ? 'entity' : 'file';
    let [whole, own] = Array(2).fill(`M${count++}M`);
    if (node.name) {
      const children = node.children.map((child) => write(child, inner));
      [whole, own] = [0, 1].map(
        (side) => `<${node.name}${node.kind}>${children.map((both) => both[side]).join('')}</${node.name}>`,
      );
    }
    if (apart === 'entity') {
      const name = store('ent', own);
      entities.push(`<!ENTITY ${name} SYSTEM "parts/${name}">`);
      return [whole, `&${name};`];
    }
    const at = within === 'file' ? '' : 'parts/';
    if (!apart) return [whole, own];
    if (!node.name) return [whole, include(at + store('txt', own), 'parse="text"')];
    if (apart === 'include') return [whole, include(at + store('xml', own))];
    if (apart === 'pointer')
      return [whole, include(at + store('xml', `<wrap>${own}</wrap>`), 'xpointer="element(/1/1)"')];
    return [whole, include(`${at}none.xml`).replace('/>', `><xi:fallback>${own}</xi:fallback></xi:include>`)];
  }
  const [whole, own] = write(root, 'document');
  return {
    ...files,
    'work/main.xml': `<!DOCTYPE ${root.name} [${entities.join('')}]>${own}`,
    'whole/main.xml': whole,
  };
}

test("a work's view is that of the unsplit document, and no URL gives what it hides", async () => {
  const library = await site({ options: { reorder: false } });
  library.write(
    'warehouse/catalog.xml',
    catalogFile(`<work document="work/main.xml" fragments="work/parts"/>
      <topic name="documents"><folder path="."/></topic><topic name="parts"><folder path="work/parts"/></topic>`),
  );
  const seen = { partial: 0, granted: 0, denied: 0, files: 0 };
  await holds(
    [element, fc.boolean(), fc.array(policy, { minLength: 1, maxLength: 3 })],
    scaled(100),
    async (root, whole, parts) => {
      const files = split(root);
      fs.rmSync(library.file('documents'), { recursive: true });
      for (const [name, content] of Object.entries(files)) library.write(`documents/${name}`, content);
      const on = 'type="student" mode="read" topic="documents"';
      library.setPolicies(`<allow id="parts" type="student" mode="read" topic="parts"/>${whole ? `<allow id="whole" ${on}/>` : ''}
      ${parts.map(({ effect, part }, n) => `<${effect} id="p${n}" ${on} part="${part.replace('>', '&gt;')}"/>`).join('')}`);
      await library.cbac.reload();

      const get = (path) => library.get(`/${path}`, 'student1').accept('json');
      const [expected, actual] = [await get('whole/main.xml?expand'), await get('work/main.xml?expand')];
      const shown = ({ status, headers, text }) => [
        status,
        headers['cbac-view'],
        text.replace(/ xmlns:xi="[^"]*"/g, ''),
      ];
      const [wanted, got] = [shown(expected), shown(actual)];
      // A deny that could name something in a fallback makes it a view, though with the same text.
      if (files['work/main.xml'].includes('<xi:fallback>') && got[1] === 'partial') wanted[1] ??= 'partial';
      expect(got).toEqual(wanted);
      seen[library.decisions.at(-1).outcome]++;
      seen.files += Object.keys(files).length - 2;

      const hidden = (files['whole/main.xml'].match(/M\d+M/g) ?? []).filter(
        (marker) => !expected.text.includes(marker),
      );
      const urls = Object.keys(files).flatMap((name) => [name, `${name}?expand`]);
      for (const { text } of await Promise.all([...urls, 'work/', 'work/parts/'].map(get)))
        expect(hidden.filter((marker) => text.includes(marker))).toEqual([]);
    },
  );
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(0);
  expect(seen.files).toBeGreaterThan(scaled(100));
});
