import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import express from 'express';
import { Database } from 'node-sqlite3-wasm';
import { xmlCbac, type Access, type XmlCbac } from 'xml-cbac';
import { alternate, median, millisecondsOf } from './kit/measure';
import { times } from './kit/random';
import { figure, ratio, type Findings } from './kit/report';
import { Repository } from './kit/repository';
import { article, QUERIES } from './search-corpus';

const [ALL, FEW, VIEWS] = ['professor', 'student', 'secretary'];
const POLICIES = [
  `<allow id="all" type="${ALL}" mode="read" topic="*"/>`,
  '<allow id="notice" type="anyone" mode="read" topic="notices"/>',
];
const LATER_POLICIES = [
  `<allow id="few" type="${FEW}" mode="read" topic="*" when="document.shelf = subject.department"/>`,
  `<allow id="views" type="${VIEWS}" mode="read" topic="*"/>`,
  `<deny id="notes" type="${VIEWS}" mode="read" topic="*" part="//notes"/>`,
];
const FIRST_PAGE = `SELECT path, snippet(documents, 1, '', '', '…', 32) FROM documents
  WHERE documents MATCH ? ORDER BY rank LIMIT 20`;

/** Parses every file and puts its text into FTS5, in one transaction. */
async function indexBare(database: Database, root: string, paths: readonly string[]): Promise<void> {
  const { XmlDocument } = await import('libxml2-wasm');
  database.exec(`PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA cache_size = -32000;
    CREATE VIRTUAL TABLE documents USING fts5 (path UNINDEXED, body); BEGIN`);
  const insert = database.prepare('INSERT INTO documents VALUES (?, ?)');
  for (const path of paths) {
    const document = XmlDocument.fromBuffer(readFileSync(join(root, 'documents', path)));
    insert.run([path, document.root.content]);
    document.dispose();
  }
  insert.finalize();
  database.exec('COMMIT');
}

/** Asks for a view of a small document again and again until the index is full, and gives each answer's time. */
async function requestsWhileBuilding(cbac: XmlCbac, url: string): Promise<number[]> {
  const waits: number[] = [];
  for (let n = 0; n % 10 > 0 || cbac.status().search?.building; n++) {
    waits.push(
      await millisecondsOf(async () => {
        const answer = await fetch(`${url}?expand`);
        if (!(await answer.text()).includes('Open')) throw new Error(`${url} answered ${answer.status}.`);
      }),
    );
    await sleep(20);
  }
  return waits;
}

async function firstPage(reader: Access, query: string): Promise<string[]> {
  const { results, building } = await reader.search(query);
  if (building) throw new Error(`The index was not done for ${query}.`);
  return results.map(({ path }) => path);
}

export async function search(quick: boolean): Promise<Findings> {
  using repository = new Repository();
  const paths = times(quick ? 200 : 20_000, (n) => `articles/${n % 40}/${n}.xml`);
  paths.forEach((path, n) => repository.write(`documents/${path}`, article(n)));
  repository.write('documents/notices/hours.xml', '<notice>Open</notice>');
  repository.writeCatalog(['articles', 'notices']);
  repository.writePolicies('main', POLICIES);

  const database = new Database(join(repository.root, 'bare.db'));
  const bareMs = await millisecondsOf(() => indexBare(database, repository.root, paths));
  const cbac = xmlCbac({ root: repository.root, reorder: false });
  const server = express().use(cbac).listen(0, '127.0.0.1');
  try {
    await Promise.all([cbac.ready, once(server, 'listening')]);
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/notices/hours.xml`;
    const building = async (name: string, start: () => Promise<unknown>): Promise<string[]> => {
      let waits: number[] = [];
      const ms = await millisecondsOf(async () => {
        await start();
        waits = await requestsWhileBuilding(cbac, url);
      });
      return [name, figure(ms / 1000), ratio(ms / bareMs), figure(median(waits)), figure(Math.max(...waits))];
    };
    const indexing = [
      ['indexing', 'seconds', 'against the first row', 'a request meanwhile, ms', 'the slowest, ms'],
      ['parsing, and bare FTS5', figure(bareMs / 1000), ratio(1), '', ''],
      await building('every document', () => cbac.as({}).search('open')),
    ];
    repository.writePolicies('later', LATER_POLICIES);
    repository.writeCatalog(
      ['articles', 'notices'],
      undefined,
      '<property name="shelf" select="/*/@shelf"/>',
    );
    indexing.push(await building('after a new part deny and a new select', () => cbac.reload()));

    let newcomers = 0;
    const readerOf = (type: string, user = type, department = '7'): Access =>
      cbac.as({ user, credentials: [{ type, properties: { department, level: 1 } }] });
    const readers = [ALL, FEW, VIEWS].map((type) => readerOf(type));
    for (const reader of readers) while ((await reader.search('open')).building) await sleep(100);

    const queries = [['a first page', 'bare FTS5, ms', 'everything', 'one in a hundred', 'only views']];
    const row = async (name: string, bare: string, sides: (() => Promise<unknown>)[]): Promise<void> => {
      const all = [() => Promise.resolve(database.all(FIRST_PAGE, bare)), ...sides];
      const [bareMs = NaN, ...ours] = await alternate(
        quick ? 1 : 15,
        all.map((side) => () => millisecondsOf(side)),
      );
      queries.push([name, figure(bareMs), ...ours.map((ms) => ratio(ms / bareMs))]);
    };
    for (const [name, ours, bare] of QUERIES) {
      const matching = database.all('SELECT path FROM documents WHERE documents MATCH ?', bare);
      const [expected, got] = [
        new Set(matching.map(({ path }) => path)),
        await firstPage(readerOf(ALL), ours),
      ];
      if (got.length !== Math.min(20, expected.size) || !got.every((path) => expected.has(path)))
        throw new Error(`The answers to ${ours} disagree.`);
      await row(
        name,
        bare,
        readers.map((reader) => () => firstPage(reader, ours)),
      );
    }
    const [, ours = '', bare = ''] = QUERIES[1] ?? [];
    await row(
      'a common word, as a reader’s first search',
      bare,
      [ALL, FEW, VIEWS].map((type) => () => firstPage(readerOf(type, `new${++newcomers}`), ours)),
    );
    await row(
      'the same, from a department that has not searched',
      bare,
      [ALL, FEW, VIEWS].map(
        (type) => () => firstPage(readerOf(type, type, String(8 + (++newcomers % 90))), ours),
      ),
    );
    return { tables: { indexing, searching: queries } };
  } finally {
    database.close();
    server.close().closeAllConnections();
    await cbac.close();
  }
}
