import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { Mistake, quote } from '../common/errors';

/** An IP address in its canonical spelling; IPv4-mapped ones are IPv4. */
export interface Address {
  readonly text: string;
  readonly bytes: readonly number[];
}

export interface Range {
  readonly bytes: readonly number[];
  readonly bits: number;
}

export function parseAddress(text: string): Address | undefined {
  // ipaddr.js alone would also take forms such as "10.1" and "010.0.0.1".
  const bare = text.replace(/%.*/s, '');
  if (!isIP(bare)) return undefined;
  const address = ipaddr.process(bare);
  return { text: address.toString(), bytes: address.toByteArray() };
}

export function parseRange(text: string): Range {
  const [, host = '', prefix] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text.trim()) ?? [];
  const address = parseAddress(host);
  if (address) {
    const width = address.bytes.length * 8;
    const mappedAway = ipaddr.parse(host.replace(/%.*/s, '')).toByteArray().length * 8 - width;
    const bits = prefix === undefined ? width : Number(prefix) - mappedAway;
    if (bits >= 0 && bits <= width) return { bytes: address.bytes, bits };
  }
  throw new Mistake(`${quote(text)} is not an address range`, "Write it like '10.0.0.0/8' or 'fd00::/8'.");
}

export function isInRange({ bytes }: Address, range: Range): boolean {
  if (bytes.length !== range.bytes.length) return false;
  for (let at = 0, left = range.bits; left > 0; at++, left -= 8) {
    if (((bytes[at] ?? 0) ^ (range.bytes[at] ?? 0)) >> Math.max(0, 8 - left)) return false;
  }
  return true;
}
