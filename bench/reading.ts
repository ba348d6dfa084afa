import { hashPassword } from '#lib/identity/passwords';
import { alternate, median } from './kit/measure';
import { Random, times } from './kit/random';
import { figure, ratio, type Findings } from './kit/report';
import { PASSWORD, Repository } from './kit/repository';
import { university } from './kit/scenario';
import { basic, Server, type Call } from './kit/server';

const DOCUMENTS = 50;
const HIDDEN = 'Only the sponsor reads this.';

const STYLESHEET = `<html xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"><body>
  <xsl:for-each select="//title | //p"><p><xsl:value-of select="."/></p></xsl:for-each></body></html>`;

const SHELVES = [
  { name: 'a 5 kB article, built-in page', folder: 'short', bytes: 5000 },
  { name: 'a 100 kB article, built-in page', folder: 'long', bytes: 100_000 },
  { name: 'a 100 kB article, by XSLT', folder: 'styled', bytes: 100_000 },
];

/** JATS of about so many bytes, with a section for a view to remove. */
function article(bytes: number, seed: number): string {
  const paragraph = `<p>${'The tide came in <italic>twice</italic> that day, and we wrote down its height. '.repeat(6)}</p>`;
  const section = (n: number): string => `<sec><title>Day ${seed}-${n}</title>${paragraph.repeat(2)}</sec>\n`;
  return `<article><front><article-meta><title-group><article-title>Tides ${seed}</article-title></title-group></article-meta></front>
<body>${times(Math.round(bytes / section(0).length), section).join('')}<sec sec-type="closed"><p>${HIDDEN}</p></sec></body></article>`;
}

async function stock(repository: Repository, count: number): Promise<string[]> {
  const { people } = university({ policies: 0, topics: 1, documents: 1, people: 4 });
  repository.writePeople(people, await hashPassword(PASSWORD));
  repository.write('documents/xsl/page.xsl', STYLESHEET);
  const styled = '<topic name="styled" stylesheet="xsl/page.xsl"><folder path="styled"/></topic>';
  repository.writeCatalog(['short', 'long'], undefined, styled);
  repository.writePolicies('main', [
    '<allow id="all" type="member" mode="read" topic="*"/>',
    `<deny id="closed" type="member" mode="read" topic="*" part="/article/body/sec[@sec-type = 'closed']"/>`,
  ]);
  for (const { folder, bytes } of SHELVES)
    times(count, (n) => repository.write(`documents/${folder}/${n}.xml`, article(bytes, n)));
  return people.map(({ id }) => basic(id));
}

/** Throws unless each answer has the last open section, and not the closed one. */
async function checkAnswers(server: Server, calls: readonly Call[]): Promise<void> {
  for (const call of calls) {
    const text = (await server.send(call)).bytes.toString();
    const isPage = call.path.startsWith('read/');
    if (text.includes(HIDDEN) || !/Day \d+-4</.test(text) || text.includes('<html') !== isPage)
      throw new Error(`The answer for ${call.path} is not the reader's view.`);
  }
}

/** The time for a page that was rendered before, beside that for the cached view of the same document. */
export async function reading(quick: boolean): Promise<Findings> {
  using repository = new Repository();
  const count = quick ? 2 : DOCUMENTS;
  const logins = await stock(repository, count);
  await using server = await Server.start({ guarded: true, room: true, options: { root: repository.root } });
  const random = new Random(5);
  const rows = [
    ['GET of', 'view, per second', 'page, per second', 'time, page / view', 'CPU per request, view / page'],
  ];
  for (const { name, folder } of SHELVES) {
    const [requests, cpu] = [quick ? 64 : 1600, [[], []] as number[][]];
    const sides = [];
    for (const [side, mount] of ['', 'read/'].entries()) {
      const calls = times(count, (n) => ({
        path: `${mount}${folder}/${n}.xml`,
        authorization: random.pick(logins),
      }));
      await checkAnswers(server, calls);
      sides.push(async () => {
        const before = await server.usage();
        const perSecond = await server.load(times(requests, () => random.pick(calls)));
        cpu[side]?.push(((await server.usage()).cpuMicroseconds - before.cpuMicroseconds) / requests);
        return perSecond;
      });
    }
    const [view = NaN, page = NaN] = await alternate(quick ? 1 : 15, sides);
    const spent = cpu.map((figures) => figure(median(figures.slice(1)))).join(' / ');
    rows.push([name, figure(view), figure(page), ratio(view / page), `${spent} µs`]);
  }
  return { tables: { reading: rows } };
}
