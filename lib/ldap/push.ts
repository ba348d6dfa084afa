import { relative, sep } from 'node:path';
import { CbacError, messageOf, type Fault } from '../common/errors';
import { FolderStore } from '../warehouse/folder-store';
import { loadModel, treeOf, type LoadTools, type Model } from '../warehouse/load';
import type { Original } from './generation';
import { makeBranches, readPointer } from './layout';
import { lookUpWhole, recordOf } from './person';
import { publish, sweepGenerations } from './publish';
import { checkRecord, eachSound, PeoplePush, readPeople, type PushedPerson } from './push-people';
import type { Transfer } from './transfer';
import type { LdapWarehouse } from './warehouse';

export interface Pushed {
  readonly revision: string;
  /** False if the directory had these very files in force already. */
  readonly published: boolean;
  readonly files: readonly string[];
  readonly people: readonly PushedPerson[];
  /** The ids of people who have no file. They are left alone. */
  readonly onlyInDirectory: readonly string[];
  /** Stray files that were not copied, people whom the new types lock out, and clearing up that failed. */
  readonly warnings: readonly Fault[];
}

/** The files are read once, so that what is checked is what is published. */
async function readFolder(
  folder: string,
  tools: LoadTools,
): Promise<{ model: Model; files: Original[]; warnings: Fault[] }> {
  const store = new FolderStore(folder);
  const stamp = await store.stamp();
  const [source, tests] = [await store.read(), await store.readTests()];
  const withoutAge = (text: string): string => text.replace(/ (true|false)$/gm, '');
  if ([source.stamp, await store.stamp()].some((later) => withoutAge(later) !== withoutAge(stamp))) {
    throw new CbacError('ERR_CBAC_UNAVAILABLE', `${folder} changed while it was being read. Push again.`);
  }
  const faults = [...source.faults, ...tests.faults];
  for (const test of tests.files) await treeOf(test, tools.parse, faults);
  const { model } = await loadModel({ ...source, faults }, tools);

  const files: Original[] = [];
  for (const file of [...source.files, ...tests.files]) {
    const [path, bytes] = [relative(folder, file.origin).replaceAll(sep, '/'), file.content as Buffer];
    files.push({ path, bytes, tree: tests.files.includes(file) ? undefined : await tools.parse(bytes) });
  }
  return { model, files, warnings: [...source.warnings, ...tests.warnings] };
}

export async function push(
  store: LdapWarehouse,
  { warehouse, credentials, tools, force = false }: Transfer,
): Promise<Pushed> {
  const { base } = store.access;
  const { model, files, warnings } = await readFolder(warehouse, tools);
  const { revision, types } = model;
  const personFiles = credentials === undefined ? [] : await readPeople(credentials, types, tools.parse);

  return store.servers.write(async (connection) => {
    await readPointer(connection, base);
    const storePeople = await new PeoplePush(connection, base, tools.parse, force).prepare(personFiles);
    await makeBranches(connection, base);
    let people: PushedPerson[] = [];
    const published = await publish(connection, base, { files, revision }, async () => {
      people = await storePeople();
    });

    // The push has worked by now, so nothing below may fail it.
    const warn = (what: string, hint: string) => (error: unknown) => {
      warnings.push({ file: base, message: `${what}: ${messageOf(error)}`, hint });
      return [];
    };
    const filed = new Set(people.map(({ id }) => id.toLowerCase()));
    const ids = await store.users
      .idsOn(connection)
      .catch(warn('the people cannot be listed', 'Logins do not need the list.'));
    const onlyInDirectory = ids.filter((id) => !filed.has(id.toLowerCase())).sort();
    const unchecked = [
      ...onlyInDirectory,
      ...people.filter(({ kept }) => kept.length > 0).map(({ id }) => id),
    ];
    await eachSound(unchecked, warnings, async (id) => {
      const record = recordOf(await lookUpWhole(connection, base, id));
      return record && checkRecord(record, types);
    }).catch(warn('not everyone could be checked against the types', 'Run "xml-cbac check".'));
    await sweepGenerations(connection, base)
      .then(() =>
        store.counts.sweep(connection, new Set(types.keys()), new Set(model.policies.map(({ id }) => id))),
      )
      .catch(warn('old entries were not cleared away', 'The next push tries again.'));
    return { revision, published, files: files.map(({ path }) => path), people, onlyInDirectory, warnings };
  });
}
