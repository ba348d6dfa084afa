import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { get, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import express from 'express';
import { xmlCbac, type XmlCbac } from 'xml-cbac';
import { coreOf } from '#lib/library/core';
import { alternate, longestPause, median, millisecondsOf } from './kit/measure';
import { figure, ratio, type Findings } from './kit/report';
import { Repository } from './kit/repository';

/** Follows `next` to the last page, or for so many, and gives the number of entries. */
async function listAll(origin: string, folder: string, pages = Infinity): Promise<number> {
  let count = 0;
  for (let next: string | null = folder; next !== null && pages-- > 0;) {
    const pending = get(origin + next, { headers: { accept: 'application/json' } });
    const [response] = (await once(pending, 'response')) as [IncomingMessage];
    if (response.statusCode !== 200) throw new Error(`${next} answered ${response.statusCode}.`);
    const page = (await json(response)) as { entries: unknown[]; next: string | null };
    count += page.entries.length;
    next = page.next;
  }
  return count;
}

/** Starts a guard on the repository for as long as `work` takes. */
async function serving<T>(
  { root }: Repository,
  work: (origin: string, cbac: XmlCbac) => Promise<T>,
): Promise<T> {
  const cbac = xmlCbac({ root, reorder: false });
  const server = express().use(cbac).listen(0, '127.0.0.1');
  try {
    await Promise.all([cbac.ready, once(server, 'listening')]);
    return await work(`http://127.0.0.1:${(server.address() as AddressInfo).port}`, cbac);
  } finally {
    server.close().closeAllConnections();
    await cbac.close();
  }
}

/**
 * For each size of folder, the median time to fetch every page of its listing just after the folder
 * has changed, and the median of the longest that another request would have waited meanwhile.
 */
export async function listingGrowth(
  quick: boolean,
): Promise<{ files: number; ms: number; longestPauseMs: number }[]> {
  const folders = (quick ? [100, 1000] : [1000, 10_000]).map((files) => ({
    files,
    name: `of${files}`,
    pauses: [] as number[],
  }));
  using repository = new Repository();
  repository.writeCatalog(folders.map(({ name }) => name));
  repository.writePolicies('main', ['<allow id="all" type="anyone" mode="read" topic="*"/>']);
  for (const { files, name } of folders) {
    for (let n = 0; n < files; n++) repository.write(`documents/${name}/thesis${n}.xml`, '<thesis/>');
  }

  return await serving(repository, async (origin) => {
    const sides = folders.map(({ files, name, pauses }) => async (round: number) => {
      // Any change makes the guard read and sort the names again.
      repository.write(`documents/${name}/.round${round}`, '');
      return millisecondsOf(async () => {
        const pause = await longestPause(async () => {
          const listed = await listAll(origin, `/${name}/`);
          if (listed !== files) throw new Error(`${listed} of ${files} files were listed.`);
        });
        if (round > 0) pauses.push(pause);
      });
    });
    const times = await alternate(quick ? 1 : 7, sides);
    return folders.map(({ files, pauses }, at) => ({
      files,
      ms: times[at] ?? NaN,
      longestPauseMs: median(pauses),
    }));
  });
}

function theses(files: number, when?: string): Repository {
  const repository = new Repository();
  repository.writeCatalog(
    ['theses'],
    undefined,
    when && '<property name="access" select="/thesis/@access"/>',
  );
  const condition = when ? ` when="${when}"` : '';
  repository.writePolicies('main', [`<allow id="all" type="anyone" mode="read" topic="*"${condition}/>`]);
  const body = '<p>A line of <b>text</b>.</p>'.repeat(150);
  for (let n = 0; n < files; n++)
    repository.write(`documents/theses/thesis${n}.xml`, `<thesis access="open">${body}</thesis>`);
  return repository;
}

/** A listing that is asked for as soon as a new guard is ready, under a plain allow and under a content property. */
export async function listings(quick: boolean): Promise<Findings> {
  const files = quick ? 300 : 10_000;
  using plain = theses(files);
  using selected = theses(files, "document.access = 'open'");
  const time = (repository: Repository, pages?: number): Promise<number> =>
    serving(repository, (origin) =>
      millisecondsOf(async () => {
        const listed = await listAll(origin, '/theses/', pages);
        if (pages ? listed === 0 : listed !== files)
          throw new Error(`${listed} of ${files} files were listed.`);
      }),
    );
  const withoutIndex = (pages?: number): Promise<number> => {
    rmSync(join(selected.root, 'state'), { recursive: true, force: true });
    return time(selected, pages);
  };
  const [firstPage = NaN] = await alternate(quick ? 1 : 3, [() => withoutIndex(1)]);
  const unindexed = await withoutIndex();
  await serving(selected, async (_, cbac) => coreOf(cbac, 'The benchmark').properties.index?.filling.now());
  const [bare = NaN, indexed = NaN] = await alternate(quick ? 1 : 7, [
    () => time(plain),
    () => time(selected),
  ]);
  const rows: [string, number][] = [
    ['all pages, under a plain allow', bare],
    ['all pages, under a content property', indexed],
    ['the first page, with the index deleted', firstPage],
    ['all pages, with the index deleted', unindexed],
  ];
  const head = [`a listing of ${figure(files)} files, after a restart`, 'ms', 'against the first row'];
  return { tables: { listings: [head, ...rows.map(([name, ms]) => [name, figure(ms), ratio(ms / bare)])] } };
}
