import {
  contentOf,
  declarationsOf,
  firstAttributeOf,
  firstChildOf,
  listFrom,
  localNameOf,
  nameOf,
  nextOf,
  parentOf,
  TYPE,
  typeOf,
  type Node,
} from '../nodes.mjs';
import { resolveUrl, urlOfPath } from '../urls.mjs';
import type { Loader } from './loader.mjs';

/** Namespaces by prefix. They are followed by hand, since libxml2 loses them inside entities. */
export type Scope = ReadonlyMap<string, string>;

/** What a node inherits from where it stands. */
export interface Place {
  readonly path: string;
  readonly base: string;
  readonly scope: Scope;
}

export function topOf(path: string): Place {
  return { path, base: urlOfPath(path), scope: new Map([['', '']]) };
}

export function attributesOf(element: Node): Map<string, string> {
  return new Map(listFrom(firstAttributeOf(element)).map((one) => [nameOf(one), contentOf(one)]));
}

export function inside(element: Node, outer: Place, attributes = attributesOf(element)): Place {
  const [declared, base] = [declarationsOf(element), attributes.get('xml:base')];
  if (declared.length === 0 && base === undefined) return outer;
  return {
    path: outer.path,
    base: base === undefined ? outer.base : resolveUrl(base, outer.base),
    scope: new Map([...outer.scope, ...declared]),
  };
}

/** The path of the fragment that this node opens; null if it closes one; nothing if it is no marker. */
export function markOf(node: Node, { marker, marked }: Loader): string | null | undefined {
  if (typeOf(node) !== TYPE.instruction || localNameOf(node) !== marker) return undefined;
  const index = contentOf(node);
  return index === '' ? null : marked[Number(index)];
}

/** The place of a node in the file at `path`, and the fragments that it lies in there. */
export function placeOf(node: Node, path: string, loader: Loader): { place: Place; within: string[] } {
  const parent = parentOf(node);
  const isTop = typeOf(parent) !== TYPE.element;
  const outer = isTop ? { place: topOf(path), within: [] } : placeOf(parent, path, loader);
  const place = isTop ? outer.place : inside(parent, outer.place);
  const open: string[] = [];
  for (let at = firstChildOf(parent); loader.marked.length > 0 && at !== node; at = nextOf(at)) {
    const mark = markOf(at, loader);
    if (mark === null) open.pop();
    else if (mark !== undefined) open.push(mark);
  }
  return { place: enter(place, open.at(-1)), within: [...outer.within, ...open] };
}

export function enter(place: Place, path: string | undefined): Place {
  return path === undefined ? place : { ...place, path, base: urlOfPath(path) };
}
