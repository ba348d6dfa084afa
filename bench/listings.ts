import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import express from 'express';
import { xmlCbac } from 'xml-cbac';
import { alternate, longestPause, median, millisecondsOf } from './kit/measure';
import { Repository } from './kit/repository';

/** Follows `next` to the last page, and gives the number of entries. */
async function listAll(origin: string, folder: string): Promise<number> {
  let count = 0;
  for (let next: string | null = folder; next !== null;) {
    const pending = get(origin + next, { headers: { accept: 'application/json' } });
    const [response] = (await once(pending, 'response')) as [IncomingMessage];
    if (response.statusCode !== 200) throw new Error(`${next} answered ${response.statusCode}.`);
    const page = (await json(response)) as { entries: unknown[]; next: string | null };
    count += page.entries.length;
    next = page.next;
  }
  return count;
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

  const cbac = xmlCbac({ root: repository.root, reorder: false });
  const server = express().use(cbac).listen(0, '127.0.0.1');
  try {
    await Promise.all([cbac.ready, once(server, 'listening')]);
    const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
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
  } finally {
    server.close().closeAllConnections();
    await cbac.close();
  }
}
