import { isBlank, type Element } from './element.mjs';
import { gather } from './groups.mjs';
import { tag, text } from './html.mjs';
import type { Place, Setter, Writer } from './writer.mjs';

const MOST_SPAN = 1000;
const ALIGNMENTS = new Map([
  ['center', '.center'],
  ['right', '.right'],
  ['char', '.right'],
]);

const spanOf = (count: number): number | undefined =>
  Number.isInteger(count) && count > 1 ? Math.min(count, MOST_SPAN) : undefined;

const columns = new WeakMap<Element, Map<string | undefined, number>>();

/** A CALS cell names the first and the last column that it covers. */
function columnsCovered(cell: Element): number {
  const [first, last, group] = [cell.get('namest'), cell.get('nameend'), cell.parent?.parent?.parent];
  if (first === undefined || last === undefined || !group) return 1;
  if (!columns.has(group)) {
    const specs = group.elements.filter(({ name }) => name === 'colspec');
    columns.set(
      group,
      new Map(specs.map((spec, at) => [spec.get('colname'), Number(spec.get('colnum') ?? at + 1)])),
    );
  }
  const numberOf = (name: string): number => columns.get(group)?.get(name) ?? NaN;
  return numberOf(last) - numberOf(first) + 1;
}

function cellOf(cell: Element, inHead: boolean, place: Place, writer: Writer): string {
  const html = writer.inside(cell, place);
  const heads = (inHead || writer.roleOf(cell) === 'headerCell') && !isBlank(cell.text);
  return tag(`${heads ? 'th' : 'td'}${ALIGNMENTS.get(cell.get('align') ?? '') ?? ''}`, html, {
    ...writer.own(cell),
    colspan: spanOf(Number(cell.get('colspan', 'cols') ?? columnsCovered(cell))),
    rowspan: spanOf(Number(cell.get('rowspan', 'rows') ?? Number(cell.get('morerows')) + 1)),
  });
}

const row: Setter = (element, place, writer) => {
  const inHead = element.parent !== undefined && writer.roleOf(element.parent) === 'tableHead';
  const cells = element.children.map((child) => {
    if (typeof child !== 'string' && /^(?:cell|headerCell)$/.test(writer.roleOf(child) ?? ''))
      return cellOf(child, inHead, place, writer);
    const stray = typeof child === 'string' ? text(child) : writer.one(child, { ...place, running: true });
    return isBlank(stray) ? '' : tag('td', stray);
  });
  return { kind: 'row', html: tag('tr', cells.join(''), writer.own(element)) };
};

const rows =
  (name: string): Setter =>
  (element, place, writer) => {
    const html = writer.pieces(element, place).map((piece) => {
      if (piece.kind === 'row') return piece.html;
      return isBlank(piece.html) ? '' : tag('tr', tag('td', gather([piece])));
    });
    return { kind: 'rows', html: tag(name, html.join(''), writer.own(element)) };
  };

const strayCell: Setter = (element, place, writer) =>
  tag('div', writer.inside(element, place), writer.own(element));

export const TABLES = {
  tableHead: rows('thead'),
  tableBody: rows('tbody'),
  row,
  cell: strayCell,
  headerCell: strayCell,
};
