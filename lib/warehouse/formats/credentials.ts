import { CbacError, Mistake, quote, type Fault } from '../../common/errors';
import { escapeText, writeAttributes, XML_DECLARATION, type Tree } from '../../common/markup';
import { parseHash } from '../../common/password-hashes';
import { shellWord } from '../../common/shell';
import type { Claim } from '../../policy/credentials';
import { parseScalar } from '../../policy/properties';
import { STATUSES, type UserRecord } from '../store';
import { Reader } from './reader';

const MOST_FAULTS = 50;

export function isUserId(id: string): boolean {
  return /^(?![.'])[\w.@+'-]{1,128}$/.test(id);
}

export function checkUserId(id: string): string {
  if (isUserId(id)) return id;
  const hint = `Use 1 to 128 of the letters A to Z, digits and ._@+'- and do not start with a dot or an apostrophe.`;
  throw new Mistake(`${quote(id)} cannot be a user id`, hint);
}

export function faultyCredentials(id: string, faults: readonly Fault[]): CbacError {
  return new CbacError('ERR_CBAC_CREDENTIALS', `The credentials of ${quote(id)} are faulty:`, {
    faults: faults.slice(0, MOST_FAULTS),
  });
}

function readClaim(reader: Reader, element: Tree): Claim {
  // Stray text is not quoted here: it may be a password.
  reader.shape({ ...element, text: '' }, []);
  if (element.text !== '') {
    const hint = 'A credential holds only properties. A password is set by: xml-cbac user passwd';
    reader.fault(element, `unexpected text in <${element.name}>`, hint);
  }
  const { texts, elements } = reader.values(element);
  const propertyLines = new Map([...elements].map(([name, { line }]) => [name, line]));
  return { type: element.name, properties: texts, line: element.line, propertyLines };
}

/** The record that is stored as `id`; throws if it is faulty. Its claims are checked against types later. */
export function readUserRecord(root: Tree, id: string, origin: string): UserRecord {
  const reader = new Reader(origin, []);
  if (!reader.root(root, 'credentials', ['id', 'password', 'status', 'expires'])) {
    throw faultyCredentials(id, reader.faults);
  }
  const stated = reader.required(root, 'id') && reader.parsed(root, 'id', checkUserId);
  if (stated && stated !== id) {
    reader.fault(
      root,
      `the id ${quote(stated)} is not the file's name`,
      `Write id=${quote(id)}, or rename the file.`,
      'id',
    );
  }
  const password = reader.optional(root, 'password');
  if (password !== undefined && !parseHash(password)) {
    const hint = `Never write the password itself here. Run: xml-cbac user passwd ${shellWord(id)}`;
    reader.fault(root, 'the password is not a usable hash', hint, 'password');
  }
  const status = reader.choice(root, 'status', STATUSES) ?? 'active';
  const expires = reader.parsed(root, 'expires', (text) => String(parseScalar('expires', 'date', text)));
  const claims = root.children.map((element) => readClaim(reader, element));
  if (reader.faults.length > 0) throw faultyCredentials(id, reader.faults);
  return { id, password, status, expires, claims, origin };
}

/** The record's claims must have been checked: their names become tags. */
export function writeUserRecord(record: UserRecord, comments: readonly string[] = []): string {
  const { id, password, expires } = record;
  const status = record.status === 'active' ? undefined : record.status;
  const claims = record.claims.map(({ type, properties }) => {
    const lines = [...properties].flatMap(([name, texts]) =>
      texts.map((text) => `    <${name}>${escapeText(text)}</${name}>\n`),
    );
    return `  <${type}>\n${lines.join('')}  </${type}>\n`;
  });
  const head = XML_DECLARATION + comments.map((comment) => `${comment}\n`).join('');
  const attributes = writeAttributes({ version: 1, id, password, status, expires });
  return `${head}<credentials${attributes}>\n${claims.join('')}</credentials>\n`;
}
