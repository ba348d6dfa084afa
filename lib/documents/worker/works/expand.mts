// libxml2's own XInclude would not say which file a node came from, nor give included files the work's DTD.
// So the whole is written out as one text, which is then parsed like any document.
import type { XmlDocument } from 'libxml2-wasm';
import { quote } from '../../../common/errors.js';
import { escapeAttribute, escapeText, writeAttributes } from '../../../common/markup.js';
import { Failed, failed, faultAt, MAX_DEPTH, pastLimit, subjectOf, tooDeep } from '../failures.mjs';
import { addressOf, contentOf, declarationsOf, firstChildOf, lineOf, listFrom } from '../nodes.mjs';
import { localNameOf, nameOf, parentOf, TYPE, typeOf, type Node } from '../nodes.mjs';
import { KEEP_CDATA, parseBytes, using } from '../parser.mjs';
import { pathOfUrl, resolveUrl } from '../urls.mjs';
import type { Fragment } from './fragments.mjs';
import { baseWithin, folderOf, hasRelativeLink } from './links.mjs';
import type { Loader } from './loader.mjs';
import { Output } from './output.mjs';
import { attributesOf, enter, inside, markOf, placeOf, topOf, type Place, type Scope } from './place.mjs';
import { pointAt } from './xpointer.mjs';

const XINCLUDE = /^http:\/\/www\.w3\.org\/200[13]\/XInclude$/;
const MOST_NESTED = 40;
/** What an include counts as at least, so that many of nothing reach the limit too. */
const INCLUDE_BYTES = 200;

/** A parsed file. */
interface Tree {
  readonly path: string;
  readonly document: XmlDocument;
  /** What it was parsed from, if that is an expansion. */
  readonly from?: Output;
}

/** Where in the output a node goes. */
interface Spot {
  readonly base: string;
  readonly scope: Scope;
  readonly depth: number;
  /** Whether the node stood elsewhere, and must bring its namespaces and base along. */
  readonly moved: boolean;
  /** What the node is taken from. */
  readonly tree: Tree;
}

interface Wishes {
  /** The fragments whose content is to stand between markers: these, outermost only; or all, by name. */
  readonly marks: readonly string[] | 'all';
  /** Whether xml:base is added. */
  readonly bases: boolean;
}

const childrenOf = (node: Node): Node[] => listFrom(firstChildOf(node));

export class Expansion {
  readonly output = new Output((length) => this.loader.spend(length));
  /** The fragments that have a share in it, and whether that is all of their content. */
  readonly included = new Map<string, boolean>();
  /** The files that XPointers select from: as they are, and expanded. */
  readonly #pointedAt = [new Map<string, Tree>(), new Map<string, Tree>()] as const;
  #isMarking = false;
  #top: Tree | undefined;

  constructor(
    readonly loader: Loader,
    readonly wishes: Wishes,
  ) {}

  /** Writes out the first reading of the file at `path`. */
  of(document: XmlDocument, path: string): this {
    const tree = (this.#top = { path, document });
    try {
      this.#following(path, '', () => this.#whole({ ...topOf(path), depth: 0, moved: false, tree }));
      return this;
    } finally {
      for (const trees of this.#pointedAt) for (const one of trees.values()) one.document.dispose();
    }
  }

  #whole(spot: Spot): void {
    const { document, path } = spot.tree;
    this.#write(childrenOf(parentOf(addressOf(document.root))), topOf(path), spot);
  }

  #following<T>(path: string, pointer: string, work: () => T): T {
    const { trail } = this.loader;
    const step = `${path}#${pointer}`;
    if (trail.includes(step)) {
      const way = [...trail.slice(trail.indexOf(step)), step].map((one) => quote(one.replace(/#$/, '')));
      throw failed('invalid', `its includes form a loop: ${way.join(' includes ')}`, 'Break the loop.');
    }
    if (trail.length > MOST_NESTED)
      throw pastLimit('includes', `its includes nest past the limit of ${MOST_NESTED}`, 'Nest them less.');
    trail.push(step);
    const result = work();
    trail.pop();
    return result;
  }

  /** Begins what comes from a fragment, and gives what ends it. */
  #open(path: string, isWhole = true): () => void {
    const { loader, output, wishes } = this;
    if (path === loader.setting.path) return () => undefined;
    this.included.set(path, isWhole || this.included.get(path) === true);
    if (wishes.marks !== 'all' && (this.#isMarking || !wishes.marks.includes(path))) return () => undefined;
    this.#isMarking = true;
    output.write(loader.open(path));
    return () => {
      this.#isMarking = false;
      output.write(loader.close);
    };
  }

  #write(siblings: readonly Node[], outer: Place, spot: Spot): void {
    const entities: { place: Place; close: () => void }[] = [];
    for (const node of siblings) {
      const mark = markOf(node, this.loader);
      if (mark === null) entities.pop()?.close();
      else if (mark !== undefined) entities.push({ place: enter(outer, mark), close: this.#open(mark) });
      else this.#node(node, entities.at(-1)?.place ?? outer, spot);
    }
  }

  #node(node: Node, place: Place, spot: Spot): void {
    const { output, loader } = this;
    const type = typeOf(node);
    if (type === TYPE.element) return this.#element(node, place, spot);
    if (type === TYPE.dtd) return;
    const text = contentOf(node);
    if (type === TYPE.text) return output.write(escapeText(text));
    // libxml2 joins sections that follow each other.
    if (type === TYPE.cdata) return output.write(`<![CDATA[${text.replaceAll(']]>', ']]]]><![CDATA[>')}]]>`);
    if (type === TYPE.comment) return output.write(`<!--${text}-->`);
    if (text.includes(loader.marker))
      throw this.#fault('a processing instruction is not closed', node, place);
    output.write(`<?${localNameOf(node)}${text && ' '}${text}?>`);
  }

  #fault(message: string, node: Node, { path }: Place): Failed {
    const line = typeOf(node) === TYPE.element ? lineOf(node) : undefined;
    const faults = [faultAt(message, path, line, subjectOf(this.loader.setting))];
    return new Failed({ kind: 'invalid', faults, hint: 'Mend the file.' });
  }

  /** The local name of an element of XInclude. */
  #verbOf(element: Node, { scope }: Place, spot: Spot): string | undefined {
    const [, prefix = '', verb] = /^(?:(.*):)?(include|fallback)$/.exec(nameOf(element)) ?? [];
    const isOurs =
      verb && this.loader.files && XINCLUDE.test(scope.get(prefix) ?? spot.scope.get(prefix) ?? '');
    return isOurs ? verb : undefined;
  }

  #element(element: Node, outer: Place, spot: Spot): void {
    const attributes = attributesOf(element);
    const place = inside(element, outer, attributes);
    const verb = this.#verbOf(element, place, spot);
    if (verb === 'include') return this.#include(element, place, { ...spot, moved: true });
    if (verb) throw this.#fault('a fallback stands outside an include', element, place);
    if (spot.depth === MAX_DEPTH) throw tooDeep();

    const own = attributes.get('xml:base');
    let base = own === undefined ? spot.base : resolveUrl(own, spot.base);
    if (
      spot.moved &&
      this.wishes.bases &&
      folderOf(base) !== folderOf(place.base) &&
      hasRelativeLink(element)
    )
      attributes.set('xml:base', baseWithin(spot.base, (base = place.base)));
    const declared = spot.moved
      ? [...place.scope].filter(([prefix, uri]) => spot.scope.get(prefix) !== uri)
      : declarationsOf(element);
    const scope = declared.length > 0 ? new Map([...spot.scope, ...declared]) : spot.scope;
    const declarations = declared
      .filter(([, uri]) => !(this.loader.files && XINCLUDE.test(uri)))
      .map(([prefix, uri]) => ` xmlns${prefix && ':'}${prefix}="${escapeAttribute(uri)}"`);

    const [name, children] = [nameOf(element), childrenOf(element)];
    const rest = declarations.join('') + writeAttributes(Object.fromEntries(attributes));
    const line = spot.tree.from ? spot.tree.from.originOf(lineOf(element))?.line : lineOf(element);
    this.output.startTag(name, `${rest}>`, place.path, line ?? 0);
    this.#write(children, place, { base, scope, depth: spot.depth + 1, moved: false, tree: spot.tree });
    this.output.write(`</${name}>`);
  }

  #include(element: Node, place: Place, spot: Spot): void {
    const { loader } = this;
    const given = Object.fromEntries(attributesOf(element));
    const { href = '', parse = 'xml', xpointer = given.fragid ?? '', encoding } = given;
    const isText = /^text(\/(?!xml)|$)/.test(parse);
    const fault = (message: string): Failed => this.#fault(`an include ${message}`, element, place);
    if (!isText && !/(^|[/+])xml$/.test(parse)) throw fault(`has parse=${quote(parse)}, not "xml" or "text"`);
    if (isText && xpointer) throw fault('of text cannot have an xpointer');
    if (href.includes('#')) throw fault('has "#" in its href; use xpointer');
    if (!href && !xpointer) throw fault('has neither href nor xpointer');
    loader.spend(INCLUDE_BYTES);

    const fallback = childrenOf(element).find(
      (node) => typeOf(node) === TYPE.element && this.#verbOf(node, inside(node, place), spot) === 'fallback',
    );
    const path = href ? pathOfUrl(resolveUrl(href, place.base)) : spot.tree.path;
    const atHand = isText ? undefined : [spot.tree, this.#top].find((tree) => tree?.path === path);
    const fragment = atHand ? undefined : loader.fetch(path, href, place.path, fallback !== undefined);
    if (fragment && !xpointer) return this.#includeWhole(fragment, isText, encoding, spot);
    if (atHand && !xpointer)
      return this.#following(atHand.path, '', () => this.#whole({ ...spot, tree: atHand }));
    if (atHand && this.#point(atHand, xpointer, spot)) return;
    if (fragment && this.#pointInto(fragment, xpointer, spot)) return;
    if (fallback) return this.#write(childrenOf(fallback), inside(fallback, place), spot);
    if (!loader.files?.lenient) throw fault(`has the xpointer ${quote(xpointer)}, which selects nothing`);
  }

  #includeWhole(fragment: Fragment, isText: boolean, encoding: string | undefined, spot: Spot): void {
    const { loader } = this;
    const { path } = fragment;
    const close = this.#open(path);
    if (isText) {
      this.output.write(escapeText(loader.textOf(fragment, encoding)));
    } else {
      this.#following(path, '', () =>
        using(loader.parseFragment(fragment), (document) =>
          this.#whole({ ...spot, tree: { path, document } }),
        ),
      );
    }
    close();
  }

  /** Looks in the file as it is, and failing that in all that it includes. */
  #pointInto(fragment: Fragment, pointer: string, spot: Spot): boolean {
    const { loader } = this;
    const { path } = fragment;
    const [plain, expanded] = this.#pointedAt;
    const tree = plain.get(path) ?? { path, document: loader.parseFragment(fragment) };
    plain.set(path, tree);
    if (this.#point(tree, pointer, spot)) return true;
    if (loader.trail.includes(`${path}#`)) return false;
    if (!expanded.has(path)) {
      const { output } = new Expansion(loader, { marks: 'all', bases: false }).of(tree.document, path);
      const parsing = {
        path,
        options: KEEP_CDATA,
        subject: subjectOf(loader.setting),
        tolerates: () => true,
      };
      expanded.set(path, { path, document: parseBytes(output.bytes, parsing).document, from: output });
    }
    return this.#point(expanded.get(path) as Tree, pointer, spot);
  }

  #point(tree: Tree, pointer: string, spot: Spot): boolean {
    const { loader } = this;
    const found = pointAt(tree.document, pointer).filter((node) => markOf(node, loader) === undefined);
    this.#following(tree.path, pointer, () => {
      for (const node of found) {
        const { place, within } = placeOf(node, tree.path, loader);
        const closes = [tree.path, ...within].map((path) => this.#open(path, false));
        this.#node(node, place, { ...spot, tree });
        for (const close of closes.reverse()) close();
      }
    });
    return found.length > 0;
  }
}
