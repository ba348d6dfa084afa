import { quote } from '../../../common/errors.js';
import {
  declarationsOf,
  firstAttributeOf,
  firstChildOf,
  listFrom,
  namespaceOf,
  parentOf,
  TYPE,
  typeOf,
  XML_NAMESPACE,
  type Node,
} from '../nodes.mjs';
import { textIn } from './edit-children.mjs';
import type { Editor } from './edit.mjs';
import { conflict, malformed } from './faults.mjs';
import { newPrefix, prefixFor, withPrefix } from './markup.mjs';
import { qualifiedNameOf, type Name, type Operation } from './operations.mjs';
import { READABLE, SHOWN } from './outline.mjs';
import {
  flagsOfPiece,
  insideOf,
  NO_ROW,
  nodeOfPiece,
  typeOfPiece,
  type Attribute,
  type Piece,
} from './pieces.mjs';
import { isShown, pathTo, requireFree, scopeAt, type Path } from './place.mjs';

// Operations on attributes and namespace declarations.

const RESERVED = [XML_NAMESPACE, 'http://www.w3.org/2000/xmlns/'];

function pathToElement(editor: Editor, element: Node): Path {
  if (typeOf(element) === TYPE.element) return pathTo(editor.top, element);
  throw malformed('invalid-node-types', 'only an element has attributes and namespace declarations');
}

function isWritten({ source, change }: Attribute): boolean {
  return change ? change.markup !== undefined : source !== undefined;
}

function attributeNamed(element: Piece, { uri, local }: Name): Attribute | undefined {
  return insideOf(element).attributes.find(({ name }) => name?.uri === uri && name.local === local);
}

function append(element: Piece, written: string, name?: Name): Attribute {
  const attribute = { written, name, row: NO_ROW };
  insideOf(element).attributes.push(attribute);
  return attribute;
}

/** Gives an attribute a value, or removes it. */
function change(
  editor: Editor,
  element: Piece,
  attribute: Attribute,
  operation: number,
  value?: string,
): void {
  if (attribute.row !== NO_ROW) requireFree([element.origin.outline.flagsAt(attribute.row)]);
  if (value === undefined && !isWritten(attribute))
    throw conflict(
      'invalid-patch-directive',
      'it is a default of the DTD, and is not written in the document',
    );
  attribute.change = { operation, markup: value === undefined ? undefined : editor.markup.value(value) };
  if (attribute.name && value !== undefined)
    editor.view.setAttribute(nodeOfPiece(element), attribute.name, value);
}

function declarationOf(editor: Editor, element: Piece, prefix: string): Attribute {
  const written = `xmlns:${editor.markup.literal(prefix)}`;
  return insideOf(element).attributes.find((one) => one.written === written) ?? append(element, written);
}

function newAttribute(editor: Editor, path: Path, name: Name, operation: number): Attribute {
  const [element, scope] = [path.at(-1) as Piece, scopeAt(path)];
  let prefix = prefixFor(name, scope, false);
  if (prefix === undefined) {
    prefix = newPrefix(name, scope);
    insideOf(element).bindings.set(prefix, name.uri);
    // It comes with the attribute, and needs no right of its own.
    declarationOf(editor, element, prefix).change = { operation, markup: editor.markup.value(name.uri) };
  }
  return append(element, editor.markup.literal(withPrefix(prefix, name.local)), { ...name, prefix });
}

export function addAttribute(editor: Editor, operation: Operation, target: Node, name: Name): void {
  const path = pathToElement(editor, target);
  const [element, value] = [path.at(-1) as Piece, textIn(operation)];
  const present = attributeNamed(element, name);
  const isHidden =
    present && present.row !== NO_ROW && !(element.origin.outline.flagsAt(present.row) & SHOWN);
  if (present && !isHidden && isWritten(present))
    throw conflict('invalid-attribute-value', `the attribute ${quote(present.written)} is there already`);
  change(
    editor,
    element,
    present ?? newAttribute(editor, path, name, operation.number),
    operation.number,
    value,
  );
}

/** Replaces or removes. */
export function changeAttribute(editor: Editor, operation: Operation, target: Node): void {
  const element = pathTo(editor.top, parentOf(target)).at(-1) as Piece;
  const attribute = attributeNamed(element, qualifiedNameOf(target)) as Attribute;
  const value = operation.verb === 'remove' ? undefined : textIn(operation);
  change(editor, element, attribute, operation.number, value);
  if (value === undefined) editor.view.remove(target);
}

/** The elements and attributes of the view whose prefix means what it does on this element. */
function usersOf(prefix: string, element: Node, piece: Piece | undefined, users: Node[] = []): Node[] {
  for (const node of [element, ...listFrom(firstAttributeOf(element))])
    if (namespaceOf(node)[0] === prefix) users.push(node);
  const opened = piece?.inside?.children.filter((one) => one.inside && isShown(one)) ?? [];
  const pieces = new Map(opened.map((one) => [nodeOfPiece(one), one]));
  for (const child of listFrom(firstChildOf(element))) {
    if (typeOf(child) !== TYPE.element) continue;
    const bindings = pieces.get(child)?.inside?.bindings ?? new Map(declarationsOf(child));
    if (!bindings.has(prefix)) usersOf(prefix, child, pieces.get(child), users);
  }
  return users;
}

/** Opened elements know their attributes by name. */
function renameAttributes(element: Piece, prefix: string, uri: string): void {
  for (const one of element.inside?.attributes ?? [])
    if (one.name?.prefix === prefix) one.name = { ...one.name, uri };
  for (const child of element.inside?.children ?? [])
    if (typeOfPiece(child) === TYPE.element && !child.inside?.bindings.has(prefix))
      renameAttributes(child, prefix, uri);
}

/** A prefix may be used anywhere below, in values too, so a new meaning changes all that is there. */
function rebind(editor: Editor, element: Piece, prefix: string, uri: string | undefined): void {
  requireFree(element.origin.outline.flagsIn(element.row));
  const users = usersOf(prefix, nodeOfPiece(element), element);
  if (uri === undefined) {
    if (users.length > 0) throw conflict('invalid-namespace-prefix', `the prefix ${quote(prefix)} is in use`);
    return;
  }
  editor.view.setNamespace(users, prefix, uri);
  renameAttributes(element, prefix, uri);
}

/** Adds, replaces or removes the declaration of a prefix. */
export function changeNamespace(editor: Editor, operation: Operation, target: Node, prefix: string): void {
  const { verb, number } = operation;
  const path = pathToElement(editor, target);
  const element = path.at(-1) as Piece;
  const uri = verb === 'remove' ? undefined : textIn(operation).trim();
  if (uri === '' || RESERVED.includes(uri ?? ''))
    throw malformed('invalid-namespace-uri', `a prefix cannot stand for ${quote(uri ?? '')}`);
  // A bare tag's declarations are hidden, so the answer is the same whatever it has.
  requireFree([flagsOfPiece(element) & READABLE ? flagsOfPiece(element) : 0]);

  const inside = insideOf(element);
  const declaration = declarationOf(editor, element, prefix);
  if (verb === 'add' && isWritten(declaration))
    throw conflict('invalid-namespace-prefix', `the element declares ${quote(prefix)} already`);
  if (verb !== 'add' && !inside.bindings.has(prefix))
    throw conflict('unlocated-node', `the element does not itself declare ${quote(prefix)}`);

  const [was, now] = [scopeAt(path).uris.get(prefix), uri ?? scopeAt(path.slice(0, -1)).uris.get(prefix)];
  if (was !== undefined && was !== now) {
    rebind(editor, element, prefix, now);
    inside.renamedBy = number;
  }
  inside.declaredBy = number;
  change(editor, element, declaration, number, uri);
  if (uri === undefined) inside.bindings.delete(prefix);
  else inside.bindings.set(prefix, uri);
}
