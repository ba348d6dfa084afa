import type { Tree } from '../../common/markup.js';
import type { Jobs } from '../jobs.js';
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

function treeOf(element: Node): Tree {
  const inside = listFrom(firstChildOf(element));
  return {
    name: nameOf(element),
    attributes: new Map(listFrom(firstAttributeOf(element)).map((one) => [nameOf(one), contentOf(one)])),
    text: inside.map((node) => (typeOf(node) === TYPE.text ? contentOf(node) : '')).join(''),
    children: inside.filter((node) => typeOf(node) === TYPE.element).map(treeOf),
    line: lineOf(element),
  };
}

export const tree: Jobs['tree'] = ({ text }) => {
  try {
    return using(parseText(text, 'warehouse', DEFAULTS), (document) => treeOf(addressOf(document.root)));
  } catch (error) {
    throw error instanceof Failed ? new Failed({ ...error.failure, kind: 'malformed' }) : error;
  }
};
