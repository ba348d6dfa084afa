import { createRequire } from 'node:module';
import { lineEnds } from '../../common/decode.js';
import { nameAt, readProlog, readSubset } from '../../common/prolog.js';
import type { Identifier, Setting } from '../jobs.js';
import { attributeDeclarations, entityDeclarations, loadDtd } from './dtds.mjs';
import { failed, subjectOf } from './failures.mjs';
import { resolvePath } from './identifiers.mjs';
import { fromBytes, Inputs } from './inputs.mjs';
import { parseBytes, using, type Parsed, type Parsing } from './parser.mjs';
import { dependOn, locate } from './sources.mjs';
import { urlOfPath } from './urls.mjs';

const HEAD_BYTES = 4096;
const WEB_DTD = /^-\/\/W3C\/\/DTD (SVG|X?HTML) /;
const SVG_NAMESPACES = `<!ATTLIST svg xmlns CDATA "http://www.w3.org/2000/svg"
  xmlns:xlink CDATA "http://www.w3.org/1999/xlink">`;

/** A document cut at its DOCTYPE. The texts are bytes, one to a character. */
export interface Cut {
  readonly before: string;
  /** The DOCTYPE's name, or else the root element's; absent if neither can be found. */
  readonly name: string | undefined;
  readonly hasDoctype: boolean;
  readonly identifier: Identifier | undefined;
  /** The line ends in the DOCTYPE before its subset, and after. */
  readonly gaps: readonly [string, string];
  readonly subset: string;
  readonly body: Buffer;
  /** All of it, while it is as it was. */
  readonly whole?: Buffer;
}

export function cutAtDoctype(whole: Buffer, length = HEAD_BYTES): Cut {
  const text = whole.toString('latin1', 0, length);
  const prolog = readProlog(text);
  const { start, publicId, systemId } = prolog;
  const found = readSubset(text, prolog);
  const name = found && (prolog.name ?? nameAt(text, start));
  const { subset = '', end = start } = found ?? {};
  // The head may end in the prolog, or in the root element's name.
  if (length < whole.length && (name === undefined || end + name.length + 1 >= length))
    return cutAtDoctype(whole, length * 16);
  return {
    before: text.slice(0, start),
    name,
    hasDoctype: prolog.name !== undefined,
    identifier: systemId === undefined ? undefined : { publicId, systemId: fromBytes(systemId) },
    gaps: [
      lineEnds(text.slice(start, prolog.end)),
      lineEnds(text.slice(prolog.end + subset.length + 1, end)),
    ],
    subset: /[^ \t\r\n]/.test(subset) ? subset : lineEnds(subset),
    body: whole.subarray(end),
    whole,
  };
}

export const hasSubset = ({ subset }: Cut): boolean => /[^\n]/.test(subset);

export function catalogDtdOf({ schema }: Setting): string | undefined {
  return schema && /\.dtd$/i.test(schema.file) ? schema.file : undefined;
}

/** Drawings and web pages name a DTD that hardly anyone keeps a copy of. */
export function lacksWebDtd({ name = '', identifier }: Cut, setting: Setting): boolean {
  if (!identifier || !/^(svg|html)$/i.test(name) || !WEB_DTD.test(identifier.publicId ?? '')) return false;
  const path = resolvePath(identifier, setting.path, setting);
  if (path === undefined) return true;
  const found = locate(setting, path);
  return found?.kind !== 'file' && !dependOn(path, found, { ofSchema: true });
}

/** What such a document needs of its DTD: namespaces, or the characters that HTML has names for. */
function webDeclarations({ name, body }: Cut): string {
  if (name === 'svg') return SVG_NAMESPACES;
  const { decodeHTMLStrict } = createRequire(import.meta.url)('entities/decode') as {
    decodeHTMLStrict: (text: string) => string;
  };
  const references = new Set(body.toString('latin1').match(/&(?!(?:lt|gt|amp|quot|apos);)\w+;/g));
  const declare = (reference: string): string => {
    const text = decodeHTMLStrict(reference);
    const value = [...text].map((one) => `&#38;#${one.codePointAt(0)};`).join('');
    return text === reference ? '' : `<!ENTITY ${reference.slice(1, -1)} "${value}">`;
  };
  return [...references].map(declare).join('');
}

/** The URL of the external DTD that a document is read under. */
function externalDtdOf(cut: Cut, inputs: Inputs): string | undefined {
  const { setting } = inputs;
  const given = catalogDtdOf(setting);
  if (given !== undefined) return urlOfPath(given);
  if (!cut.identifier) return undefined;
  if (lacksWebDtd(cut, setting)) return inputs.offer(webDeclarations(cut));
  return setting.schema?.file === 'none' ? undefined : inputs.urlOf(cut.identifier, setting.path);
}

export interface Reading extends Pick<Parsing, 'options' | 'subject' | 'tolerates' | 'relocate'> {
  /** Declarations that take the place of all that the DOCTYPE brings. */
  readonly instead?: string;
  readonly entity?: Inputs['permissions']['entity'];
}

function declarationsFor(cut: Cut, inputs: Inputs, instead?: string): { subset: string; external?: string } {
  const { setting } = inputs;
  if (instead !== undefined) return { subset: lineEnds(cut.subset), external: inputs.offer(instead) };
  const subset = inputs.resolveEntities(cut.subset, setting.path);
  const given = catalogDtdOf(setting);
  if (given === undefined || !hasSubset(cut)) return { subset, external: externalDtdOf(cut, inputs) };
  // The first declaration holds. So the catalog's DTD is read apart, and its attributes go before the subset.
  return using(loadDtd(given, new Inputs(setting, { ofSchema: true })), (dtd) => ({
    subset: inputs.load(inputs.offer(attributeDeclarations(dtd))) + subset,
    external: inputs.offer(entityDeclarations(dtd)),
  }));
}

/** Parses one file, under the DTD that the catalog gives it or that it names. */
export function parseCut(cut: Cut, setting: Setting, reading: Reading): Parsed {
  const { before, name, gaps, body, whole } = cut;
  const parsing = { subject: subjectOf(setting), ...reading, path: setting.path };
  if (name === undefined) {
    // libxml2 has better words for it. Should it find none, it has read the prolog otherwise than we have.
    parseBytes(whole ?? body, parsing).document.dispose();
    throw failed('malformed', 'what stands before the root element cannot be read', 'Mend the document.', 1);
  }
  if (!cut.hasDoctype && catalogDtdOf(setting) === undefined)
    return parseBytes(whole ?? Buffer.concat([Buffer.from(before, 'latin1'), body]), parsing);

  const inputs = new Inputs(setting, { entity: reading.entity });
  const { subset, external } = declarationsFor(cut, inputs, reading.instead);
  const doctype = `<!DOCTYPE ${name} SYSTEM "${inputs.externalSubset(external)}" ${gaps[0]}[${subset}]${gaps[1]}>`;
  return parseBytes(Buffer.concat([Buffer.from(before + doctype, 'latin1'), body]), { ...parsing, inputs });
}
