import { fstatSync, type ReadStream, type Stats } from 'node:fs';
import express, { type Request, type Response } from 'express';
import { Refusal } from '../common/errors';
import { versionOf } from '../common/files';
import { FileChanged, type DocumentFolder, type StoredFile } from '../documents/folder';
import { HttpRefusal } from './answers';
import { etagOf } from '../library/conditions';
import { clearDocumentHeaders, contentTypeOf, encodePath } from './headers';
import { quickStream } from './quick-stream';

type Serve = (req: Request, res: Response, target: StoredFile, examined: boolean) => Promise<void>;

// `setHeaders` is given once for all requests, so it reaches each one by an event on its response.
const FOUND = Symbol('express.static has found the file');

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
  if (status === 412)
    return new Refusal('stale', 'The document is not the version that the request asks for.');
  if (status === 403) return new Refusal('absent', 'There is no such document.');
  if (status !== 416) return error;
  const headers = { 'Content-Range': String(res.getHeader('Content-Range')) };
  return new HttpRefusal('range', 'The range lies outside the document.', headers);
}

/**
 * Serves through `express.static`, but only the version that was judged. It finds the file by name
 * twice, to describe it and to open it; if either finds another, this rejects with `FileChanged`.
 */
export function staticFiles({ folder, pace }: DocumentFolder): Serve {
  const serve = express.static(folder, {
    ...quickStream(pace),
    index: false,
    redirect: false,
    fallthrough: false,
    dotfiles: 'ignore',
    setHeaders: (res, _, stats: Stats) => void res.emit(FOUND, stats),
  });

  return (req, res, target, examined) =>
    new Promise((resolve, reject) => {
      let unmute: (() => void) | undefined;
      const leave = (): void => {
        res.off(FOUND, onFound).off('pipe', onPipe).off('close', finish);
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
      const onFound = (stats: Stats): void => {
        if (versionOf(stats) === target.version) return;
        // A HEAD or 304 answer opens nothing, and this is the only place left to stop it.
        // eslint-disable-next-line @typescript-eslint/unbound-method -- it is only put back
        const { end } = res;
        unmute = () => (res.end = end);
        res.end = (() => fail(new FileChanged())) as unknown as Response['end'];
      };
      res.on(FOUND, onFound).on('pipe', onPipe).on('close', finish);
      res.setHeader('ETag', etagOf(target.version));
      res.setHeader('Content-Type', contentTypeOf(target.path));
      // It gets the canonical path's own encoding, never the URL that the client sent.
      const canonical = { method: req.method, headers: req.headers, url: `/${encodePath(target.diskPath)}` };
      serve(canonical as Request, res, (error) => fail(unmute ? new FileChanged() : failureOf(error, res)));
    });
}
