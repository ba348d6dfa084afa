import { Refusal } from '../../common/errors';
import { FileChanged, type Target } from '../../documents/folder';
import { append } from '../../policy/ap-files';
import { topicSearch, type Filing } from '../../policy/catalog';
import { objectOf, objectsAt } from '../../policy/coverage';
import type { Policy } from '../../policy/policies';
import type { Values } from '../../policy/properties';
import { setsRules } from '../../policy/rule-files';
import { worksOf } from '../../policy/works';
import { both, breathe, mapFew, grouped, SIDES, unmatched } from './comparison';
import type { Both, Comparison, Side } from './comparison';
import { Distinctions, textOf } from './distinctions';
import { placesOf } from './places';

/** Some policies that lie on a file, from each warehouse. */
export interface Layer {
  readonly policies: Both<readonly Policy[]>;
  /** Those that the other warehouse lacks there. */
  readonly changed: Both<readonly Policy[]>;
  readonly reads: Distinctions;
  readonly users: readonly string[];
  readonly hasParts: boolean;
  readonly writes: boolean;
}

/** Files that are judged alike, except where a part makes their content count. */
export interface Shelf {
  /** Stored files; or the place of a new one. */
  readonly files: readonly [Target, ...Target[]];
  readonly filings: Both<Filing | undefined>;
  /** Those of the first file, with its content read if a policy asks for it. */
  readonly values: Both<Values | undefined>;
  /** The general policies on the files, and the specific ones if there are any. */
  readonly own: readonly [Layer, ...Layer[]];
  /** All that may bear on the files: in a work, those on its other files too. */
  readonly layers: readonly Layer[];
  /** Whether the catalogs differ in something that these policies rest on. */
  readonly refiled: boolean;
  readonly inWork: boolean;
  /** Whether the files set rules for others, so that general allows do not let anyone write them. */
  readonly specificOnly: Both<boolean>;
  /** Equal for shelves that only their specific policies tell apart. */
  readonly likeness: string;
}

class Shelver {
  readonly #byObject = both(() => new Map<string, Policy[]>());
  readonly #layers = new Map<string, Layer>();

  constructor(readonly comparison: Comparison) {}

  async index(): Promise<void> {
    for (const side of SIDES) {
      for (const policy of this.comparison.warehouses[side].policies) {
        append(this.#byObject[side], objectOf(policy), policy);
        await breathe(this.comparison);
      }
    }
  }

  #layer(key: string, objects: Both<readonly string[]>): Layer {
    const known = this.#layers.get(key);
    if (known) return known;
    const policies = both((side) =>
      objects[side].flatMap((object) => this.#byObject[side].get(object) ?? []),
    );
    const all = policies.flat();
    const layer = {
      policies,
      changed: unmatched(policies),
      reads: new Distinctions(this.comparison.date).add(all),
      users: all.flatMap(({ user }) => user ?? []),
      hasParts: all.some(({ part }) => part),
      writes: all.some(({ modes }) => modes.includes('write')),
    };
    this.#layers.set(key, layer);
    return layer;
  }

  /** All that one catalog says of a file, as far as these policies can tell. */
  #filedAs(side: Side, { path }: Target, filing: Filing | undefined, layers: readonly Layer[]): string {
    if (!filing) return '';
    const { catalog } = this.comparison.warehouses[side];
    const works = worksOf(catalog, path).map(({ document }) => document);
    // In a work, the policies of other files are tried on this one's content, and the other way round.
    const inWork = works.length > 0 || catalog.works.has(path);
    const read = [...catalog.properties.values()].filter(
      ({ name }) => inWork || layers.some(({ reads }) => reads.literals.has(`document.${name}`)),
    );
    const selected = filing.selected.filter(({ slot }) => read.some((one) => one.slot === slot));
    const parsed = inWork || selected.length > 0 || layers.some(({ hasParts }) => hasParts);
    return JSON.stringify([
      works,
      read.map(({ name, kind, slot }) => [name, kind, textOf(filing.values.exact[slot])]),
      selected,
      parsed && this.comparison.core.contents.readingKey(catalog, filing, path),
    ]);
  }

  async #setsRules(side: Side, path: string): Promise<boolean> {
    const { core, warehouses, waiter } = this.comparison;
    const { catalog } = warehouses[side];
    if (setsRules(catalog, path)) return true;
    return catalog.imports.length > 0 && core.contents.isOasisCatalog(catalog, path, waiter);
  }

  /** A shelf for one file, and a key that is equal where shelves can be joined. */
  async shelve(file: Target): Promise<{ shelf: Shelf; key: string }> {
    const { path, kind } = file;
    const catalogs = both((side) => this.comparison.warehouses[side].catalog);
    const filings = both((side) => topicSearch(catalogs[side], path));
    const objects = both((side) => (filings[side] ? objectsAt(path, filings[side]) : []));
    const [own, wider] = [both((side) => objects[side].slice(0, 1)), both((side) => objects[side].slice(1))];
    const general = this.#layer(JSON.stringify(wider), wider);
    const named = SIDES.some((side) => this.#byObject[side].has(own[side][0] ?? ''));
    const specific = named ? [this.#layer(`/${path}`, own)] : [];
    const layers = [general, ...specific] as const;
    const specificOnly = [await this.#setsRules(0, path), await this.#setsRules(1, path)] as const;
    const filedAs = both(
      (side) => String(specificOnly[side]) + this.#filedAs(side, file, filings[side], layers),
    );
    const inWork = catalogs.some((catalog) => catalog.works.has(path) || worksOf(catalog, path).length > 0);
    const values = both((side) => filings[side]?.values);
    const likeness = JSON.stringify([wider, filedAs]);
    return {
      shelf: {
        files: [file],
        filings,
        values,
        own: layers,
        layers,
        refiled: filedAs[0] !== filedAs[1],
        inWork,
        specificOnly,
        likeness,
      },
      key: `${kind} ${inWork || named ? path : ''}\0${likeness}`,
    };
  }
}

/** Gives each file of a work all that bears on any file that it is tied to. */
async function tieWorks(comparison: Comparison, shelves: readonly Shelf[]): Promise<Shelf[]> {
  const leaders = new Map<string, string>();
  const leaderOf = (path: string): string => {
    let leader = path;
    for (let next = leaders.get(leader); next !== undefined; next = leaders.get(leader)) leader = next;
    if (leader !== path) leaders.set(path, leader);
    return leader;
  };
  for (const { files } of shelves) {
    const { path } = files[0];
    for (const { document } of comparison.warehouses.flatMap(({ catalog }) => worksOf(catalog, path))) {
      if (leaderOf(path) !== leaderOf(document)) leaders.set(leaderOf(path), leaderOf(document));
    }
    await breathe(comparison);
  }
  return [...grouped(shelves, ({ files }) => leaderOf(files[0].path)).values()].flatMap((tied) => {
    const layers = [...new Set(tied.flatMap((shelf) => shelf.layers))];
    const refiled = tied.some((shelf) => shelf.refiled);
    return tied.map((shelf) => ({ ...shelf, layers, refiled }));
  });
}

/** Splits a shelf by what its policies read from its files' content. */
async function byContent(comparison: Comparison, shelf: Shelf): Promise<Shelf[]> {
  const { core, warehouses, date, waiter } = comparison;
  const isRead = ({ name }: { name: string }): boolean =>
    shelf.layers.some(({ reads }) => reads.literals.has(`document.${name}`));
  const selected = both((side) => shelf.filings[side]?.selected.filter(isRead) ?? []);
  if (selected.flat().length === 0) return [shelf];
  const reads = new Distinctions(date).add(
    shelf.inWork ? [] : shelf.layers.flatMap(({ policies }) => policies.flat()),
  );

  const valuesOf = async (side: Side, target: Target): Promise<Values | undefined> => {
    const { catalog } = warehouses[side];
    const filing = topicSearch(catalog, target.path);
    return filing?.selected.length ? core.properties.of({ target, catalog, filing, waiter }) : filing?.values;
  };
  const read = async (file: Target): Promise<{ file: Target; values: Shelf['values']; key: string }> => {
    try {
      const values = [await valuesOf(0, file), await valuesOf(1, file)] as const;
      const classes = both((side) =>
        selected[side].map((property) => {
          const [name, held] = [`document.${property.name}`, values[side]?.exact[property.slot]];
          return reads.exact.has(name) ? textOf(held) : reads.classOf(name, property, held);
        }),
      );
      return { file, values, key: JSON.stringify(classes) };
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof FileChanged)) throw error;
      return { file, values: [undefined, undefined], key: file.path };
    }
  };
  const alike = grouped(await mapFew(comparison, shelf.files, read), ({ key }) => key);
  return Array.from(alike.values(), ([first, ...others]) => ({
    ...shelf,
    files: [first.file, ...others.map(({ file }) => file)],
    values: first.values,
    likeness:
      shelf.likeness + JSON.stringify(first.values.map((one) => one?.exact.map((held) => textOf(held)))),
  }));
}

export const isChanged = ({ changed }: Layer): boolean => changed[0].length + changed[1].length > 0;

/** The shelves that the edit touches, or with `all`, every one. */
export async function shelvesOf(comparison: Comparison, all: boolean): Promise<Shelf[]> {
  const shelver = new Shelver(comparison);
  await shelver.index();
  const joined = new Map<string, Shelf>();
  for await (const file of placesOf(comparison)) {
    const { shelf, key } = await shelver.shelve(file);
    const known = joined.get(key);
    if (known) (known.files as unknown as Target[]).push(file);
    else joined.set(key, shelf);
  }
  const plain = [...joined.values()].filter(({ inWork }) => !inWork);
  const tied = await tieWorks(
    comparison,
    [...joined.values()].filter(({ inWork }) => inWork),
  );
  const shelves: Shelf[][] = [];
  for (const shelf of [...plain, ...tied])
    if (all || shelf.refiled || shelf.layers.some(isChanged))
      shelves.push(await byContent(comparison, shelf));
  return shelves.flat();
}

export function topicOf({ filings: [before, after] }: Shelf): string {
  return (after ?? before)?.topic.name ?? '';
}
