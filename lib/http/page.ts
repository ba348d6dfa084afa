import type { Request, Response } from 'express';
import Mustache from 'mustache';
import { createHash } from 'node:crypto';

const STYLE = 'body{font:1rem/1.5 system-ui,sans-serif;margin:2rem auto;max-width:60rem;padding:0 1rem}';
const STYLE_HASH = createHash('sha256').update(STYLE).digest('base64');
const POLICY = `default-src 'none'; style-src 'sha256-${STYLE_HASH}'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'`;

const LAYOUT = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{{title}}</title>
<style>${STYLE}</style>
</head>
<body><main><h1>{{title}}</h1>{{>content}}</main></body>
</html>
`;

/** Only a browser asks for HTML by name; other clients send no Accept, or one that takes anything. */
export function isBrowser(req: Request): boolean {
  return req.accepts(['json', 'html']) === 'html';
}

export function sendText(res: Response, type: string, text: string): void {
  res.vary('Accept');
  res.setHeader('Content-Type', `${type}; charset=utf-8`);
  res.setHeader('Content-Length', Buffer.byteLength(text));
  res.end(text);
}

/** `content` is a Mustache template, which escapes every value that it is given. */
export function sendPage(
  res: Response,
  content: string,
  view: { title: string } & Record<string, unknown>,
): void {
  res.setHeader('Content-Security-Policy', POLICY);
  sendText(res, 'text/html', Mustache.render(LAYOUT, view, { content }));
}
