import type { ElementRow, Jobs } from '../jobs.js';
import { Failed } from './failures.mjs';
import {
  addressOf,
  contentOf,
  firstAttributeOf,
  firstChildOf,
  lineOf,
  listFrom,
  nameOf,
  TYPE,
  typeOf,
  type Node,
} from './nodes.mjs';
import { DEFAULTS, parseText, using } from './parse.mjs';

const BATCH = 500;

function batchesOf(root: Node): string[] {
  const [batches, rows]: [string[], ElementRow[]] = [[], []];
  const visit = (element: Node, depth: number): void => {
    const inside = listFrom(firstChildOf(element));
    rows.push([
      depth,
      nameOf(element),
      listFrom(firstAttributeOf(element)).map((one) => [nameOf(one), contentOf(one)]),
      inside.map((node) => (typeOf(node) === TYPE.text ? contentOf(node) : '')).join(''),
      lineOf(element),
    ]);
    if (rows.length === BATCH) batches.push(JSON.stringify(rows.splice(0)));
    for (const node of inside) if (typeOf(node) === TYPE.element) visit(node, depth + 1);
  };
  visit(root, 0);
  return [...batches, JSON.stringify(rows)];
}

export const tree: Jobs['tree'] = ({ text }) => {
  try {
    return using(parseText(text, 'warehouse', DEFAULTS), (document) => batchesOf(addressOf(document.root)));
  } catch (error) {
    throw error instanceof Failed ? new Failed({ ...error.failure, kind: 'malformed' }) : error;
  }
};
