import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { hashPassword } from '#lib/identity/passwords';
import { article } from './first-views/article';
import { novel, play } from './first-views/literature';
import type { Shape } from './first-views/prose';
import { alternate, type Round } from './kit/measure';
import { figure, ratio, type Findings } from './kit/report';
import { PASSWORD, Repository } from './kit/repository';
import { basic, Server, type Call } from './kit/server';

/** Debian's own, which has python3-lxml. */
const PYTHON = '/usr/bin/python3';
const PATH = 'shelf/document.xml';
const EFFECTS = ['deny', 'allow'] as const;
type Effect = (typeof EFFECTS)[number];

interface Effort {
  readonly rounds: number;
  /** Calls in each round. */
  readonly calls: number;
}

async function write(repository: Repository, shape: Shape, schema?: string): Promise<void> {
  for (const [name, text] of Object.entries(shape.files)) repository.write(`documents/shelf/${name}`, text);
  repository.write(`documents/${PATH}`, shape.document);
  const folder = `<folder path="shelf"${schema ? ` schema="shelf/${schema}"` : ''}/>`;
  repository.write(
    'warehouse/catalog.xml',
    `<catalog version="1"><topic name="t">${folder}</topic></catalog>`,
  );
  const on = 'type="member" topic="t"';
  repository.writePolicies('main', [
    `<allow id="whole" ${on} mode="read write" when="subject.department != 'allow'"/>`,
    ...EFFECTS.map(
      (effect) =>
        `<${effect} id="${effect}" ${on} mode="read" when="subject.department = '${effect}'" part="${shape[effect]}"/>`,
    ),
  ]);
  const people = ['whole', ...EFFECTS].map((id) => ({ id, type: 'member', department: id, level: 1 }));
  repository.writePeople(people, await hashPassword(PASSWORD));
}

/** With no cache, every view is a first view. */
function start({ root }: Repository): Promise<Server> {
  return Server.start({ guarded: true, options: { root, limits: { cacheBytes: 0 } } });
}

/** The server's CPU time for one such call, its workers' included. */
function served(server: Server, call: Call, { calls }: Effort): Round {
  return async () => {
    const before = await server.usage();
    for (let left = calls; left > 0; left--) {
      const { status = 0, bytes } = await server.send(call);
      if (status >= 300) throw new Error(`The answer is ${status}: ${bytes.toString()}`);
    }
    return ((await server.usage()).cpuMicroseconds - before.cpuMicroseconds) / calls / 1000;
  };
}

/** The CPU time in which libxml2-wasm parses the document and saves it. */
async function bare({ root }: Repository, withDtd: boolean, { calls }: Effort): Promise<Round> {
  const { ParseOption, XmlDocument } = await import('libxml2-wasm');
  const url = join(root, 'documents', PATH);
  const [bytes, option] = [readFileSync(url), withDtd ? ParseOption.XML_PARSE_DTDVALID : undefined];
  return () => {
    const before = process.cpuUsage();
    for (let left = calls; left > 0; left--) {
      const document = XmlDocument.fromBuffer(bytes, { url, option });
      document.save({ write: ({ length }) => length, close: () => true }, { format: false });
      document.dispose();
    }
    const { user, system } = process.cpuUsage(before);
    return (user + system) / calls / 1000;
  };
}

/** lxml's time for the same view. It is given plain name tests, which are its fastest. */
function lxml({ root }: Repository, shape: Shape, effect: Effect, ours: Buffer, { calls }: Effort): number {
  const xpath = shape.document.includes('<TEI ') ? shape[effect].replace(/\/(?=\w)/g, '/n:') : shape[effect];
  const script = join(__dirname, '..', 'peers', 'lxml-view.py');
  const order = [script, join(root, 'documents', PATH), xpath, effect, String(calls)];
  const printed = execFileSync(PYTHON, order, { input: ours, encoding: 'utf8' });
  const { same, ms } = JSON.parse(printed) as { same: boolean; ms: number };
  if (!same) throw new Error(`lxml's view of the ${shape.name} under the ${effect} differs.`);
  return ms;
}

export async function viewRows(shape: Shape, effort: Effort): Promise<string[][]> {
  using repository = new Repository();
  await write(repository, shape);
  await using server = await start(repository);
  const read = (id: string): Call => ({ path: PATH, authorization: basic(id) });
  const sides = [
    await bare(repository, false, effort),
    ...['whole', ...EFFECTS].map((id) => served(server, read(id), effort)),
  ];
  // V8 goes on compiling for some hundreds of views, on threads whose time would be counted.
  await alternate(effort.rounds >> 2, sides);
  const [limit = NaN, whole = NaN, ...views] = await alternate(effort.rounds, sides);
  const rows: string[][] = [];
  for (const [at, effect] of EFFECTS.entries()) {
    const ours = (views[at] ?? NaN) - whole;
    const peer = lxml(repository, shape, effect, (await server.send(read(effect))).bytes, effort);
    const part = `${effect} \`${shape[effect].replaceAll('|', '\\|')}\``;
    rows.push([shape.name, part, ...[whole, ours, peer, limit].map(figure), ratio(ours / limit)]);
  }
  return rows;
}

/** `schema` is the DTD, if the catalog is to name it. */
export async function putRow(shape: Shape, schema: string | undefined, effort: Effort): Promise<string[]> {
  using repository = new Repository();
  await write(repository, shape, schema);
  await using server = await start(repository);
  const call: Call = { method: 'PUT', path: PATH, authorization: basic('whole'), body: shape.document };
  const [fresh = NaN, ours = NaN] = await alternate(effort.rounds, [
    await bare(repository, true, effort),
    served(server, call, effort),
  ]);
  return [
    schema ? "the catalog's `schema`" : 'its own DOCTYPE',
    figure(ours),
    figure(fresh),
    ratio(ours / fresh),
  ];
}

/** What a document costs when it is not in memory, in milliseconds of CPU time. */
export async function firstViews(quick: boolean): Promise<Findings> {
  (await import('libxml2-wasm/lib/nodejs.mjs')).xmlRegisterFsInputProviders();
  const effort = quick ? { rounds: 1, calls: 1 } : { rounds: 13, calls: 50 };
  const views = [['document', 'part', 'sending it whole', 'a view, less that', 'lxml', 'the limit', 'ratio']];
  for (const shape of [article(), play(), novel()]) views.push(...(await viewRows(shape, effort)));
  const puts = [['validated by', 'a PUT', 'a fresh validating parse', 'ratio']];
  for (const schema of ['article.dtd', undefined])
    puts.push(await putRow(article(), schema, quick ? effort : { rounds: 9, calls: 15 }));
  return { tables: { 'first-views': views, 'validated-put': puts } };
}
