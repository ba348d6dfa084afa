import { open } from 'node:fs/promises';
import { constants, gunzipSync } from 'node:zlib';
import { roughText } from '../../common/decode';
import { readProlog, type Prolog } from '../../common/prolog';
import type { StoredFile } from '../../documents/folder';
import { isGzip } from '../../documents/kinds';

/** What a document says of itself up to its first tag. It is read without its DTD, which may not be at hand. */
export interface Head {
  readonly doctype: Pick<Prolog, 'name' | 'publicId' | 'systemId'>;
  /** The literals of the parameter entities that its subset loads, such as sets of characters. */
  readonly modules: string;
  /** The root element's. */
  readonly namespace: string;
  /** The grammars that it names by xml-model or xsi, as written. */
  readonly schemas: readonly string[];
  /** The XSLT stylesheet that it names, as written. */
  readonly stylesheet: string | undefined;
}

type Attributes = ReadonlyMap<string, string>;

const HEAD_BYTES = 64 * 1024;
const MOST_UNPACKED = 1100 * HEAD_BYTES;
const XSI = 'http://www.w3.org/2001/XMLSchema-instance';
const QUOTED = `"[^"]*"|'[^']*'`;
// A DOCTYPE ends at its "[", so that each declaration of its subset is a token too.
const TOKEN = new RegExp(
  `[^<]+|<!--[^]*?-->|<\\?([^\\s?]+)([^]*?)\\?>|<!(?:[^"'>[]|${QUOTED})*[>[]|<([^\\s/>!?]+)((?:[^"'>]|${QUOTED})*)>`,
  'gy',
);
const ATTRIBUTE = new RegExp(`(?<=\\s)([^\\s=]+)\\s*=\\s*(${QUOTED})`, 'g');
const MODULE = /^<!ENTITY\s+%\s+\S+\s+(?:SYSTEM|PUBLIC)([^]*)>/;
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

function attributesIn(text = ''): Attributes {
  const plain = (value: string): string =>
    value.replace(/&(amp|lt|gt|quot|apos);/g, (_, name: string) => ENTITIES[name] ?? '').trim();
  return new Map(
    [...text.matchAll(ATTRIBUTE)].map(([, name = '', value = '']) => [name, plain(value.slice(1, -1))]),
  );
}

/** Of the xsi hints, only that for the root's own namespace can validate the whole. */
function xsiSchema(root: Attributes, namespace: string): string | undefined {
  const prefix =
    [...root].find(([name, uri]) => name.startsWith('xmlns:') && uri === XSI)?.[0].slice(6) ?? 'xsi';
  if (namespace === '') return root.get(`${prefix}:noNamespaceSchemaLocation`);
  const words = root.get(`${prefix}:schemaLocation`)?.split(/\s+/) ?? [];
  return words.find((_, at) => at % 2 === 1 && words[at - 1] === namespace);
}

function isGrammar(model: Attributes): boolean {
  return (
    !/schematron|nvdl/.test(model.get('schematypens') ?? '') &&
    !/\.(i?sch|nvdl)$/i.test(model.get('href') ?? '')
  );
}

function isXslt(sheet: Attributes): boolean {
  return sheet.get('alternate') !== 'yes' && /xsl|xml/.test(sheet.get('type') ?? sheet.get('href') ?? '');
}

function headOf(text: string): Head {
  const [models, sheets]: [Attributes[], Attributes[]] = [[], []];
  let [name, root, modules] = ['', attributesIn(), ''];
  for (const [token, target, data, tag, attributes] of text.matchAll(TOKEN)) {
    modules += MODULE.exec(token)?.[1] ?? '';
    if (target === 'xml-model') models.push(attributesIn(data));
    if (target === 'xml-stylesheet') sheets.push(attributesIn(data));
    if (tag === undefined) continue;
    [name, root] = [tag, attributesIn(attributes)];
    break;
  }
  const namespace = root.get(name.includes(':') ? `xmlns:${name.split(':')[0]}` : 'xmlns') ?? '';
  const schemas = [...models.filter(isGrammar).map((model) => model.get('href')), xsiSchema(root, namespace)];
  const head = {
    doctype: readProlog(text),
    namespace,
    modules,
    schemas: [...new Set(schemas.flatMap((href) => href || []))],
    stylesheet: sheets.find(isXslt)?.get('href') || undefined,
  };
  // A slice would keep all of the text alive, for each of very many files.
  return JSON.parse(JSON.stringify(head)) as Head;
}

async function firstText(file: string): Promise<string> {
  const handle = await open(file);
  const { buffer, bytesRead } = await handle
    .read({ buffer: Buffer.allocUnsafe(HEAD_BYTES) })
    .finally(() => handle.close());
  let bytes: Buffer = buffer.subarray(0, bytesRead);
  if (isGzip(bytes)) {
    const options = { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: MOST_UNPACKED };
    bytes = gunzipSync(bytes, options).subarray(0, HEAD_BYTES);
  }
  return roughText(bytes);
}

/** A file that cannot be read says nothing: validating it gives the cause. */
export async function readHead({ file }: StoredFile): Promise<Head> {
  return headOf(await firstText(file).catch(() => ''));
}
