import { createRequire } from 'node:module';
import { lineEnds } from '../../common/decode.js';
import { nameAt, readProlog, readSubset } from '../../common/prolog.js';
import type { Identifier, Setting } from '../jobs.js';
import { Failed, failed, subjectOf } from './failures.mjs';
import { resolvePath } from './identifiers.mjs';
import { fromBytes, Inputs } from './inputs.mjs';
import { keptDtd, type KeptDtd } from './kept-dtd.mjs';
import { parseBytes, VALIDATE, type Parsed, type Parsing } from './parser.mjs';
import { dependOn, locate } from './sources.mjs';
import { urlOfPath } from './urls.mjs';

const HEAD_BYTES = 4096;
const OWN_ENTITY = /<!ENTITY[ \t\r\n]+(?=([^ \t\r\n]+))/g;
const WEB_DTD = /^-\/\/W3C\/\/DTD (SVG|X?HTML)\b| (https?:\/\/www\.w3\.org\/|about:legacy-compat$)/;
const CATALOG_DTD = /\/\/DTD (Entity Resolution )?XML Catalogs? V1\./;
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

/** Drawings, web pages and OASIS catalogs name a DTD that hardly anyone keeps a copy of. */
export function lacksWebDtd({ name = '', identifier }: Cut, setting: Setting): boolean {
  const usual = name === 'catalog' ? CATALOG_DTD : /^(svg|html)$/i.test(name) ? WEB_DTD : undefined;
  if (!identifier || !usual?.test(`${identifier.publicId ?? ''} ${identifier.systemId}`)) return false;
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

/**
 * The document's external DTD as it was read by itself, if the document can be parsed with that. It cannot
 * if its subset may change what the DTD says, or if the DTD needs a subset.
 */
export function keptDtdOf(cut: Cut, setting: Setting): KeptDtd | undefined {
  const given = catalogDtdOf(setting);
  const path = given ?? (cut.identifier && resolvePath(cut.identifier, setting.path, setting));
  if (path === undefined || cut.subset.includes('%')) return undefined;
  try {
    const dtd = keptDtd(path, setting, given !== undefined);
    const own = [...cut.subset.matchAll(OWN_ENTITY)];
    return own.some(([, name = '']) => dtd.declaresEntity(fromBytes(name))) ? undefined : dtd;
  } catch (error) {
    if (error instanceof Failed && error.failure.kind !== 'changed') return undefined;
    throw error;
  }
}

export interface Reading extends Pick<Parsing, 'options' | 'subject' | 'tolerates' | 'relocate'> {
  /** Declarations that take the place of all that the DOCTYPE brings. */
  readonly instead?: string;
  readonly entity?: Inputs['permissions']['entity'];
}

/** The URL of the external DTD that a document is read under. */
function externalDtdOf(cut: Cut, inputs: Inputs, { options, entity }: Reading): string | undefined {
  const { setting } = inputs;
  const { identifier, subset, body } = cut;
  const given = catalogDtdOf(setting);
  if (given === undefined && lacksWebDtd(cut, setting)) return inputs.offer(webDeclarations(cut));
  if (setting.schema?.file === 'none') return undefined;
  const dtd = options & VALIDATE ? undefined : keptDtdOf(cut, setting);
  if (!dtd)
    return given === undefined ? identifier && inputs.urlOf(identifier, setting.path) : urlOfPath(given);
  // External entities and character references can bring names that these texts do not show.
  const isOpen = subset.includes('&#') || (entity !== undefined && (hasSubset(cut) || dtd.hasExternalEntity));
  return inputs.offer(
    isOpen ? dtd.attributes + dtd.entities : dtd.distilledFor(Buffer.from(subset, 'latin1'), body),
  );
}

function declarationsFor(cut: Cut, inputs: Inputs, reading: Reading): { subset: string; external?: string } {
  const { setting } = inputs;
  if (reading.instead !== undefined)
    return { subset: lineEnds(cut.subset), external: inputs.offer(reading.instead) };
  const subset = inputs.resolveEntities(cut.subset, setting.path);
  const given = catalogDtdOf(setting);
  if (given === undefined || !hasSubset(cut))
    return { subset, external: externalDtdOf(cut, inputs, reading) };
  // The first declaration holds. So the catalog's DTD is read apart, and its attributes go before the subset.
  const { attributes, entities } = keptDtd(given, setting, true);
  return { subset: inputs.load(inputs.offer(attributes)) + subset, external: inputs.offer(entities) };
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
  const { subset, external } = declarationsFor(cut, inputs, reading);
  const doctype = `<!DOCTYPE ${name} SYSTEM "${inputs.externalSubset(external)}" ${gaps[0]}[${subset}]${gaps[1]}>`;
  return parseBytes(Buffer.concat([Buffer.from(before + doctype, 'latin1'), body]), { ...parsing, inputs });
}
