import type { Request } from 'express';
import { CbacError, Refusal } from '../common/errors';
import type { Core } from '../library/core';

function tooLarge(uploadBytes: number): Refusal {
  return new Refusal('too-large', `The body is larger than the limit uploadBytes (${uploadBytes} bytes).`, {
    limit: 'uploadBytes',
  });
}

function collect(req: Request, uploadBytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let length = 0;
    const cutOff = (): void => reject(new Refusal('malformed', 'The upload was cut off.'));
    const take = (chunk: Buffer): void => {
      length += chunk.length;
      if (length <= uploadBytes) return void chunks.push(chunk);
      req.off('data', take);
      chunks.length = 0;
      reject(tooLarge(uploadBytes));
    };
    if (req.destroyed) return cutOff();
    req.on('data', take).once('error', cutOff).once('close', cutOff);
    req.once('end', () => resolve(Buffer.concat(chunks))).resume();
  });
}

/** The bytes of a PUT exactly as they came. */
export async function readBody({ settings, events }: Core, req: Request): Promise<Buffer> {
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
  if (!req.readableDidRead && !req.readableEnded && !req.readableEncoding) return collect(req, uploadBytes);

  // express.raw() keeps the bytes. Any other parser has lost them.
  const body: unknown = req.body;
  if (length === '0') return Buffer.alloc(0);
  if (Buffer.isBuffer(body) && body.length > uploadBytes) throw tooLarge(uploadBytes);
  if (Buffer.isBuffer(body)) return body;
  const cause = "A body parser of the host app read this PUT's body before xml-cbac could";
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
