import type { Request } from 'express';
import { CbacError, Refusal } from '../common/errors';
import type { Exchange } from './exchange';

/** No more than a socket's own buffers hold, so it needs no share of `inFlightBytes`. */
const FREE_BYTES = 64 * 1024;

export function tooLarge(uploadBytes: number): Refusal {
  return new Refusal('too-large', `The body is larger than the limit uploadBytes (${uploadBytes} bytes).`, {
    limit: 'uploadBytes',
  });
}

/** `room` is awaited, with the sender kept waiting, once the body turns out to be large. */
function collect(req: Request, uploadBytes: number, room: () => Promise<unknown>): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let length = 0;
    const fail = (error: unknown): void => {
      req.off('data', take);
      chunks.length = 0;
      reject(error);
    };
    const cutOff = (): void => fail(new Refusal('malformed', 'The upload was cut off.'));
    const take = (chunk: Buffer): void => {
      const wasFree = length <= FREE_BYTES;
      length += chunk.length;
      if (length > uploadBytes) return fail(tooLarge(uploadBytes));
      chunks.push(chunk);
      if (!wasFree || length <= FREE_BYTES) return;
      req.pause();
      room().then(() => req.resume(), fail);
    };
    if (req.destroyed) return cutOff();
    req.on('data', take).once('error', cutOff).once('close', cutOff);
    req.once('end', () => resolve(Buffer.concat(chunks.splice(0)))).resume();
  });
}

/** Lends `work` a way to take the request's body. Its bytes count as in flight until `work` ends. */
export async function withBody<T>(
  exchange: Exchange,
  work: (body: () => Promise<Buffer>) => Promise<T>,
): Promise<T> {
  const { core, req, visit } = exchange;
  const most = Number(req.headers['content-length'] ?? core.settings.limits.uploadBytes);
  let room: Promise<() => void> | undefined;
  try {
    return await work(() =>
      readBody(exchange, () => (room = core.uploads.take(visit.waiter?.who ?? '', most))),
    );
  } finally {
    room?.then((free) => free()).catch(() => undefined);
  }
}

/** The bytes exactly as they came. */
async function readBody(
  { core: { settings, events }, req }: Exchange,
  room: () => Promise<unknown>,
): Promise<Buffer> {
  const { uploadBytes } = settings.limits;
  const {
    'content-encoding': coding = 'identity',
    'content-range': range,
    'content-length': length,
  } = req.headers;
  if (coding.toLowerCase() !== 'identity')
    throw new Refusal('unsupported', 'Send the document itself, with no Content-Encoding.');
  if (range !== undefined) throw new Refusal('malformed', 'Send the whole document, with no Content-Range.');
  if (Number(length) > uploadBytes) throw tooLarge(uploadBytes);
  if (!req.readableDidRead && !req.readableEnded && !req.readableEncoding)
    return collect(req, uploadBytes, room);

  // express.raw() keeps the bytes. Any other parser has lost them.
  const body: unknown = req.body;
  if (length === '0') return Buffer.alloc(0);
  if (Buffer.isBuffer(body) && body.length > uploadBytes) throw tooLarge(uploadBytes);
  if (Buffer.isBuffer(body)) return body;
  const cause = `A body parser of the host app read this ${req.method}'s body before xml-cbac could`;
  events.report(
    new CbacError(
      'ERR_CBAC_WRITE',
      `${cause}. Mount xmlCbac() before express.urlencoded(), express.text() and the like.`,
    ),
  );
  throw new Refusal(
    'unsupported',
    `${cause}, so nothing was stored. Send it with "Content-Type: application/xml", or have the guard mounted first.`,
  );
}
