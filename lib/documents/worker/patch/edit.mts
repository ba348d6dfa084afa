import { parentOf, TYPE, typeOf } from '../nodes.mjs';
import { addChildren, removeChild, replaceChild } from './edit-children.mjs';
import { addAttribute, changeAttribute, changeNamespace } from './edit-tags.mjs';
import { malformed } from './faults.mjs';
import type { Markup } from './markup.mjs';
import type { Operation } from './operations.mjs';
import type { Piece } from './pieces.mjs';
import type { ViewTree } from './view-tree.mjs';

export interface Editor {
  readonly top: Piece;
  readonly view: ViewTree;
  readonly markup: Markup;
  /** No include may be added. */
  readonly guardsIncludes: boolean;
}

/** Applies one operation to the pieces and to the view, if the stored nodes that it touches allow it. */
export function edit(editor: Editor, operation: Operation): void {
  const { verb, selector, attribute, namespace, ws } = operation;
  const target = editor.view.locate(selector);
  if (!parentOf(target))
    throw malformed('invalid-xml-prolog-operation', 'it selects the document itself; select a node in it');
  const isInTag = selector.namespace !== undefined || typeOf(target) === TYPE.attribute;
  if (isInTag && verb === 'add')
    throw malformed('invalid-node-types', 'nothing can be added to an attribute or a namespace declaration');
  if (ws !== undefined && (isInTag || typeOf(target) === TYPE.text))
    throw malformed(
      'invalid-whitespace-directive',
      'ws is for elements, comments and processing instructions',
    );

  const prefix = selector.namespace ?? namespace;
  if (prefix !== undefined) changeNamespace(editor, operation, target, prefix);
  else if (attribute) addAttribute(editor, operation, target, attribute);
  else if (isInTag) changeAttribute(editor, operation, target);
  else if (verb === 'add') addChildren(editor, operation, target);
  else if (verb === 'replace') replaceChild(editor, operation, target);
  else removeChild(editor, operation, target);
}
