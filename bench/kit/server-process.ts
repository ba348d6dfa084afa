import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import express from 'express';
import { xmlCbac, type XmlCbacOptions } from 'xml-cbac';
import { readingRoom } from 'xml-cbac/pages';

export interface ServerOrder {
  readonly guarded: boolean;
  /** Mounts a reading room at `read/` among the documents. */
  readonly room?: boolean;
  readonly options: XmlCbacOptions & { root: string };
}

export interface ServerUsage {
  readonly cpuMicroseconds: number;
  readonly memory: NodeJS.MemoryUsage;
}

async function serve({ guarded, room, options }: ServerOrder): Promise<void> {
  const cbac = guarded ? xmlCbac(options) : undefined;
  await cbac?.ready;
  const app = express();
  if (cbac && room) app.use('/library/read', readingRoom(cbac, { libraryUrl: '/library/' }));
  const server = app
    .use('/library', cbac ?? express.static(join(options.root, 'documents')))
    .listen(0, '127.0.0.1', () => process.send?.((server.address() as AddressInfo).port));
  process.on('message', () => {
    const { user, system } = process.cpuUsage();
    process.send?.({ cpuMicroseconds: user + system, memory: process.memoryUsage() } satisfies ServerUsage);
  });
}

process.once('message', (order: ServerOrder) => void serve(order));
process.on('disconnect', () => process.exit());
