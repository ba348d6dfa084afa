import { closeSync, constants, fstatSync, openSync, read, type ReadStream, type Stats } from 'node:fs';
import type { ServerResponse } from 'node:http';
import express, { type Request, type Response } from 'express';
import { Refusal } from '../common/errors';
import { versionOf } from '../common/files';
import { FileChanged, type StoredFile } from '../documents/folder';
import { clearDocumentHeaders, encodePath, etagOf } from './headers';

type Serve = (req: Request, res: Response, target: StoredFile, examined: boolean) => Promise<void>;

function atOnce<T>(work: () => T, done: (error: unknown, result?: T) => void): void {
  try {
    process.nextTick(done, null, work());
  } catch (error) {
    process.nextTick(done, error);
  }
}

// express.static hands these on to its read stream. They spare trips to the thread pool, and change no answer.
const STREAM_OPTIONS = {
  highWaterMark: 256 * 1024,
  fs: {
    read,
    // Not blocking, in case a pipe has taken the file's place.
    open: (file: string, _flags: unknown, _mode: unknown, done: () => void) =>
      atOnce(() => openSync(file, constants.O_RDONLY | constants.O_NONBLOCK), done),
    close: (descriptor: number, done: () => void) => atOnce(() => closeSync(descriptor), done),
  },
};

function statsOf(descriptor: number): Stats | undefined {
  try {
    return fstatSync(descriptor);
  } catch {
    return undefined;
  }
}

/** An edit in place shows in the file's time before it shows in its bytes. */
function cutOffIfEdited(stream: ReadStream, descriptor: number, { stats }: StoredFile, res: Response): void {
  stream.prependListener('data', () => {
    const now = statsOf(descriptor);
    if (now?.mtimeMs !== stats.mtimeMs || now.size !== stats.size) res.destroy();
  });
}

function failureOf(error: unknown, res: Response): unknown {
  const { status } = (error ?? {}) as { status?: number };
  if (status === 404) return new FileChanged();
  if (status === 412) return new Refusal(412, 'The document is not the version that the request asks for.');
  if (status === 403) return new Refusal(404, 'There is no such document.');
  if (status !== 416) return error;
  const headers = { 'Content-Range': String(res.getHeader('Content-Range')) };
  return new Refusal(416, 'The range lies outside the document.', { headers });
}

/**
 * Serves through `express.static`, but only the version that was judged. It finds the file by name
 * twice, to describe it and to open it; if either finds another, this rejects with `FileChanged`.
 */
export function staticFiles(folder: string): Serve {
  // Not a WeakMap, which would slow every garbage collection. Each request takes itself out.
  const onStat = new Map<ServerResponse, (stats: Stats) => void>();
  const serve = express.static(folder, {
    ...STREAM_OPTIONS,
    index: false,
    redirect: false,
    fallthrough: false,
    dotfiles: 'ignore',
    setHeaders: (res, _, stats: Stats) => onStat.get(res)?.(stats),
  });

  return (req, res, target, examined) =>
    new Promise((resolve, reject) => {
      let unmute: (() => void) | undefined;
      const leave = (): void => {
        onStat.delete(res);
        res.off('pipe', onPipe).off('close', finish);
      };
      const finish = (): void => {
        leave();
        resolve();
      };
      const fail = (error: unknown): void => {
        leave();
        unmute?.();
        if (!res.headersSent) clearDocumentHeaders(res);
        reject(error);
      };
      const onPipe = (stream: ReadStream): void => {
        stream.on('open', (descriptor: number) => {
          const opened = statsOf(descriptor);
          if (unmute || !opened || versionOf(opened) !== target.version) {
            stream.unpipe(res).destroy();
            fail(new FileChanged());
          } else if (examined) {
            cutOffIfEdited(stream, descriptor, target, res);
          }
        });
      };
      onStat.set(res, (stats) => {
        if (versionOf(stats) === target.version) return;
        // A HEAD or 304 answer opens nothing, and this is the only place left to stop it.
        // eslint-disable-next-line @typescript-eslint/unbound-method -- it is only put back
        const { end } = res;
        unmute = () => (res.end = end);
        res.end = (() => fail(new FileChanged())) as unknown as Response['end'];
      });
      res.on('pipe', onPipe).on('close', finish);
      res.setHeader('ETag', etagOf(target.version));
      // It gets the canonical path's own encoding, never the URL that the client sent.
      const canonical = { method: req.method, headers: req.headers, url: `/${encodePath(target.diskPath)}` };
      serve(canonical as Request, res, (error) => fail(unmute ? new FileChanged() : failureOf(error, res)));
    });
}
