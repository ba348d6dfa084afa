import { isBlank } from './element.mjs';
import { scrolling, tag, type Attributes } from './html.mjs';

/**
 * An element as HTML. One that HTML allows only in a certain parent says so, and gets that parent here.
 * So a list or a table is well made whatever else the document has in it, or a view has left out.
 */
export interface Piece {
  readonly html: string;
  readonly kind?: 'item' | 'reference' | 'term' | 'definition' | 'field' | 'record' | 'row' | 'rows';
  /** Of a field or a record: the HTML of its name, or of its table's head, which like neighbours share. */
  readonly label?: string;
  /** Of a term, a definition or a field, whose `html` is only its content. */
  readonly attributes?: Attributes;
}

const FAMILIES = { definition: 'term', rows: 'row' } as const;
const familyOf = ({ kind }: Piece): string | undefined =>
  kind === 'definition' || kind === 'rows' ? FAMILIES[kind] : kind;
const joined = (run: readonly Piece[]): string => run.map(({ html }) => html).join('');

function terms(run: readonly Piece[]): string {
  const whole = run[0]?.kind === 'term' && run.at(-1)?.kind === 'definition';
  const [term, definition] = whole ? ['dt', 'dd'] : ['div.term', 'div.definition'];
  const html = run.map((one) => tag(one.kind === 'term' ? term : definition, one.html, one.attributes));
  return tag(whole ? 'dl' : 'div', html.join(''));
}

function fields(run: readonly Piece[]): string {
  const html = run.map(
    ({ label = '', html, attributes }, at) =>
      `${label === run[at - 1]?.label ? '' : tag('dt', label)} ${tag('dd', html, attributes)} `,
  );
  return tag('dl.fields', html.join(''));
}

const table = (html: string): string => scrolling('div.scroll', 'Table', tag('table', html));

function wrap(run: readonly Piece[], numbered: boolean): string {
  const [first] = run as [Piece];
  switch (familyOf(first)) {
    case 'item':
      return tag(numbered ? 'ol' : 'ul', joined(run));
    case 'reference':
      return tag('ul.references', joined(run));
    case 'term':
      return terms(run);
    case 'field':
      return fields(run);
    case 'record':
      return table(tag('thead', first.label ?? '') + tag('tbody', joined(run)));
    default:
      return table(joined(run));
  }
}

export function gather(pieces: readonly Piece[], numbered = false): string {
  let [html, run]: [string, Piece[]] = ['', []];
  for (const piece of pieces) {
    const [first] = run;
    if (first && !piece.kind && isBlank(piece.html)) continue;
    if (
      first &&
      (familyOf(first) !== familyOf(piece) || (piece.kind === 'record' && piece.label !== first.label))
    ) {
      html += wrap(run, numbered);
      run = [];
    }
    if (piece.kind) run.push(piece);
    else html += piece.html;
  }
  return run.length > 0 ? html + wrap(run, numbered) : html;
}
