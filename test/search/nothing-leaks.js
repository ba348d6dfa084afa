const fs = require('node:fs');
const fc = require('fast-check');
const { startIndexing } = require('../../dist/library/search');
const { shelfOf } = require('../../dist/library/search/shelf');
const { vouchedVisit } = require('../../dist/library/vouched');
const { holds } = require('../helpers/random');
const { repository } = require('../helpers/repository');
const { found, open, settle } = require('./indexes');

const CATALOG = `<property name="owner" select="/*/@owner"/>
  <topic name="open"><folder path="open"/></topic><topic name="closed"><folder path="closed"/></topic>
  <work document="open/work.xml" fragments="closed/chapter.xml"/>`;

/** Each hides one kind of thing from student1, and nothing else. */
const deny = (rest) => `<deny type="student" mode="read" ${rest}/>`;
const HIDERS = {
  bold: deny('id="bold" topic="*" part="//bold"'),
  theirs: deny('id="theirs" topic="*" part="//underline[@by != $subject.id]"'),
  title: deny('id="title" topic="*" part="//article-title"'),
  owned: deny(`id="owned" topic="*" when="has document.owner and document.owner != subject.id"`),
  closed: deny('id="closed" topic="closed"'),
  back: '',
};
const policiesOf = (hidden) =>
  `<allow id="all" type="student" mode="read" topic="*" ${hidden.includes('back') ? 'part="/*/*[not(self::back)]"' : ''}/>
  ${hidden.map((kind) => HIDERS[kind]).join('')}`;

const pick = (...values) => fc.constantFrom(...values);
const word = pick('red', 'fox', 'sun', 'flower', 'ant');
const text = fc
  .array(fc.tuple(word, pick(' ', ' ', ' ', '')), { minLength: 1, maxLength: 4 })
  .map((pieces) => pieces.flat().join(''));
/** What the first library has, and what the second has if it is hidden: something else, or nothing. */
const either = (content) => fc.tuple(content, fc.option(content, { freq: 3 }));
const paragraph = fc.array(
  fc.record({ kind: pick('', '', 'italic', 'bold', 'theirs'), texts: either(text) }),
  {
    minLength: 1,
    maxLength: 5,
  },
);
const article = fc.record({
  title: either(text),
  back: either(text),
  body: fc.array(paragraph, { minLength: 1, maxLength: 2 }),
});
const document = fc.record({ kind: pick('', '', '', '', '', 'owned', 'closed'), articles: either(article) });
const term = fc.record({
  words: fc.array(fc.oneof({ arbitrary: word, weight: 4 }, pick('sunflower', 'redfox')), {
    minLength: 1,
    maxLength: 2,
  }),
  prefix: pick(false, false, true),
});
const world = fc.record({
  hidden: fc.subarray(Object.keys(HIDERS), { minLength: 2 }),
  documents: fc.array(document, { minLength: 30, maxLength: 36 }),
  chapter: either(text),
  queries: fc.array(
    fc.record({ all: fc.array(term, { minLength: 1, maxLength: 2 }), without: fc.option(term, { freq: 2 }) }),
    {
      minLength: 12,
      maxLength: 12,
    },
  ),
});

/** The files of the first library or of the second. */
function filesOf({ hidden, documents, chapter }, isSecond) {
  const choose = (kind, pair) => pair[Number(isSecond && hidden.includes(kind))];
  const tag = (name, content, attributes = '') =>
    content === null ? '' : `<${name}${attributes}>${content}</${name}>`;
  const inline = ({ kind, texts }) => {
    const content = choose(kind, texts);
    return kind === 'theirs' ? tag('underline', content, ' by="other"') : kind ? tag(kind, content) : content;
  };
  const xmlOf = ({ title, back, body }, attributes) => {
    const front = tag('article-meta', tag('title-group', tag('article-title', choose('title', title))));
    const paragraphs = body.map((pieces) => tag('p', pieces.map(inline).join(''))).join('');
    return tag(
      'article',
      tag('front', front) + tag('body', paragraphs) + tag('back', choose('back', back)),
      attributes,
    );
  };
  const files = {
    'open/work.xml': `<article><body><p>red <include xmlns="http://www.w3.org/2001/XInclude" href="../closed/chapter.xml"/>fox</p></body></article>`,
    'closed/chapter.xml': `<italic>${choose('closed', chapter) ?? ''}</italic>`,
  };
  documents.forEach(({ kind, articles }, n) => {
    const chosen = choose(kind, articles);
    const path = `${kind === 'closed' ? 'closed' : 'open'}/${n}.xml`;
    if (chosen) files[path] = xmlOf(chosen, kind === 'owned' ? ' owner="other"' : '');
  });
  return files;
}

const spell = ({ words, prefix }) => `"${words.join(' ')}${prefix ? '*' : ''}"`;

/** The plain reference: the paths whose view, as a read gives it, has the words. */
async function readerOfViews(me, paths) {
  const views = [];
  for (const path of paths.filter((one) => one !== 'closed/chapter.xml')) {
    const view = await me.read(path, { expand: true }).catch(({ status }) => expect(status).toBe(403));
    const plain = view?.bytes.toString().replace(/<\/?(italic|bold|underline)[^>]*>/g, '');
    if (plain) views.push([path, ` ${plain.replace(/(<[^>]*>|\s)+/g, ' ')} `]);
  }
  const has = (words) => (one) => words.includes(` ${one.words.join(' ')}${one.prefix ? '' : ' '}`);
  return ({ all, without }) =>
    views.flatMap(([path, words]) =>
      all.every(has(words)) && !(without && has(words)(without)) ? path : [],
    );
}

async function stock(library, chosen, isSecond) {
  const { repo, cbac, core } = library;
  const files = filesOf(chosen, isSecond);
  for (const folder of ['open', 'closed'])
    fs.rmSync(repo.file(`documents/${folder}`), { recursive: true, force: true });
  for (const [path, xml] of Object.entries(files)) repo.write(`documents/${path}`, xml);
  repo.setPolicies(policiesOf(chosen.hidden));
  await settle();
  await cbac.reload();
  await startIndexing(core).surveying.now();
  await startIndexing(core).filling.now();
  return Object.keys(files);
}

async function allPages(me, query) {
  const pages = [];
  for (let page = 1; page; page = pages.at(-1).next) pages.push(await found(me, query, { page }));
  return pages;
}

async function titlesIn({ core }) {
  const visit = await vouchedVisit(core, { user: 'student1' });
  const { entries } = await shelfOf(core, visit, core.documents.locate('open'), { sort: 'title' });
  return entries.map(({ name, title }) => [name, title]);
}

/** Two libraries that differ only in what student1 may not read give student1 the same, and the right, answers. */
async function nothingLeaks(runs) {
  const libraries = [];
  for (const repo of [0, 1].map(() => repository({ catalog: CATALOG, documents: {} })))
    libraries.push({ repo, ...(await open(repo)) });
  const [first, second] = libraries.map(({ cbac }) => cbac.as({ user: 'student1' }));
  const seen = { found: 0, paged: 0 };
  await holds([fc.noShrink(world)], runs, async (chosen) => {
    const [paths] = await Promise.all(libraries.map((library, at) => stock(library, chosen, at === 1)));
    const reference = await readerOfViews(first, paths);
    for (const query of [...chosen.queries, { all: [{ words: ['fox'], prefix: true }] }]) {
      const written = `${query.all.map(spell).join(' ')} ${query.without ? `-${spell(query.without)}` : ''}`;
      const pages = await allPages(first, written);
      expect([written, await allPages(second, written)]).toEqual([written, pages]);
      const hits = pages.flatMap(({ results }) => results.map(({ path }) => path));
      expect([written, hits.sort()]).toEqual([written, reference(query).sort()]);
      seen.found += hits.length;
      seen.paged += pages.length - 1;
    }
    expect(await titlesIn(libraries[1])).toEqual(await titlesIn(libraries[0]));
  });
  return seen;
}

module.exports = { nothingLeaks };
