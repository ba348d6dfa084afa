/** An XML element as plain data: what both parsers give, and what every store hands the loader. */
export interface Tree {
  readonly name: string;
  readonly attributes: ReadonlyMap<string, string>;
  /** The element's own text, without that of its children. */
  readonly text: string;
  readonly children: readonly Tree[];
  readonly line?: number;
  /** Given only where the start tag spans lines. */
  readonly attributeLines?: ReadonlyMap<string, number>;
}

const ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};
const escapeOne = (character: string): string => ESCAPES[character] ?? character;

export function escapeText(text: string): string {
  return text.replace(/[&<>\r]/g, escapeOne);
}

export function escapeAttribute(text: string): string {
  return text.replace(/[&<"\t\n\r]/g, escapeOne);
}

/** ` name="value"` for each value that is defined. */
export function writeAttributes(attributes: Readonly<Record<string, string | number | undefined>>): string {
  let written = '';
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) written += ` ${name}="${escapeAttribute(String(value))}"`;
  }
  return written;
}

export const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';
