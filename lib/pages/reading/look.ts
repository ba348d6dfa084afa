import type { Request, Response } from 'express';
import { digest } from '../../common/digest';
import { READING_STYLE } from '../../html/reading-style';
import type { Exchange } from '../../http/exchange';
import { mountOf } from '../../http/headers';
import { fill, frameOf, sendText, type Look, type PageView } from '../../http/page';

// The style is longer than many a document, so browsers fetch it once, under a name that changes with it.
const STYLE_PATH = `/reading-room-${digest(READING_STYLE).slice(0, 12)}.css`;
const ANY_STYLE_PATH = /^\/reading-room-[\w-]{12}\.css$/;

const LOOK: Look = {
  style: '',
  policy:
    "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
};

export function roomFrameOf(exchange: Exchange, view: PageView): object {
  return Object.assign(frameOf(exchange, view, LOOK), { styleUrl: mountOf(exchange.req) + STYLE_PATH });
}

export function sendRoomPage(exchange: Exchange, content: string, view: PageView): void {
  sendText(exchange.res, 'text/html', fill(content, view, roomFrameOf(exchange, view)));
}

export function asksForStyle(req: Request): boolean {
  return ANY_STYLE_PATH.test(req.path);
}

/** A page from a node of another release gets this one's style, which is not to be kept under that name. */
export function sendStyle(req: Request, res: Response): void {
  res.setHeader(
    'Cache-Control',
    req.path === STYLE_PATH ? 'public, max-age=31536000, immutable' : 'no-cache',
  );
  res.type('css').send(READING_STYLE);
}
