import { createHash, hash } from 'node:crypto';

/** SHA-256 as base64url. The one-shot form, there since Node 20.12, takes a third of the time. */
export const digest: (data: string | Uint8Array) => string =
  typeof hash === 'function'
    ? (data) => hash('sha256', data, 'base64url')
    : (data) => createHash('sha256').update(data).digest('base64url');
