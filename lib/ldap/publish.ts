import { append } from '../policy/ap-files';
import { mapFew } from './batches';
import { orNone, type Connection } from './connection';
import { isPlain } from './elements';
import { childDn } from './entries';
import { failedWith, RESULT, ServerFailure, succeeds } from './failures';
import { draftGeneration, generationDn, readGeneration, readOriginal, type Original } from './generation';
import { branchDn, LAYOUTS, newName, pointerDn, readPointer, serialOf, type Pointer } from './layout';

/** Deletes an entry and all below it, deepest first. What others delete or add meanwhile is their affair. */
async function deleteTree(connection: Connection, dn: string): Promise<void> {
  const byDepth = new Map<number, string[]>();
  for (const entry of await orNone(connection.searchAll(dn, { scope: 'sub', attributes: ['1.1'] }))) {
    append(byDepth, entry.dn.split(',').length, entry.dn);
  }
  for (const [, level] of [...byDepth].sort(([a], [b]) => b - a)) {
    await mapFew(level, (one) =>
      succeeds(connection.delete(one), RESULT.noSuchObject, RESULT.notAllowedOnNonLeaf),
    );
  }
}

async function isWhole(connection: Connection, base: string, pointer: Pointer): Promise<boolean> {
  try {
    await mapFew(await readGeneration(connection, base, pointer), (file) => readOriginal(connection, file));
    return true;
  } catch (error) {
    if (failedWith(error, 'content')) return false;
    throw error;
  }
}

function switchPointer(
  connection: Connection,
  base: string,
  from: Pointer | undefined,
  to: Pointer,
): Promise<void> {
  const { layout: cbacLayout, generation: cbacGeneration, digest: cbacDigest, revision: cbacRevision } = to;
  if (!from) {
    const fields = { cbacLayout, cbacGeneration, cbacDigest, cbacRevision };
    return connection.add(pointerDn(base), { objectClass: 'cbacPointer', cn: 'current', ...fields });
  }
  return connection.modify(pointerDn(base), [
    ['delete', 'cbacGeneration', from.generation],
    ['add', 'cbacGeneration', cbacGeneration],
    ['replace', 'cbacLayout', cbacLayout],
    ['replace', 'cbacDigest', cbacDigest],
    ['replace', 'cbacRevision', cbacRevision],
  ]);
}

/**
 * Writes a new generation, runs `beforeSwitch`, and then points to it in one step. Of two pushes that
 * overlap, the first to switch wins and the other fails. Gives false if this very content is in force.
 */
export async function publish(
  connection: Connection,
  base: string,
  { files, revision }: { files: readonly Original[]; revision: string },
  beforeSwitch: () => Promise<void>,
): Promise<boolean> {
  const { levels, digest } = draftGeneration(files, revision);
  const plain = files.every(({ tree }) => tree?.children.every((element) => isPlain(element)) ?? true);
  const layout = plain ? LAYOUTS.plain : LAYOUTS.extended;
  const old = await readPointer(connection, base);
  if (old?.digest === digest && old.layout === layout && (await isWhole(connection, base, old))) {
    await beforeSwitch();
    return false;
  }
  const pointer = { layout, generation: newName(old?.generation), digest, revision };
  const dn = generationDn(pointer.generation, base);
  try {
    await connection.add(dn, { objectClass: 'cbacGenerationEntry', cn: pointer.generation });
    for (const level of levels) {
      await mapFew(level, ({ names, fields }) =>
        connection.add(
          names.reduce((parent, name) => childDn(name, parent), dn),
          fields,
        ),
      );
    }
    // A size limit or an access rule that would stop the nodes is found before they depend on it.
    await readGeneration(connection, base, pointer);
    await beforeSwitch();
    await switchPointer(connection, base, old, pointer);
  } catch (error) {
    // With no answer, the switch may have been made, so the generation has to stay.
    if (connection.ended) throw error;
    const now = await readPointer(connection, base);
    if (now?.generation !== pointer.generation) await deleteTree(connection, dn).catch(() => undefined);
    if (now?.generation === old?.generation) throw error;
    throw new ServerFailure(
      'another push finished first, so this warehouse was not published. Push again to replace it.',
    );
  }
  return true;
}

/**
 * Deletes the generations older than the one in force. A push that is still writing one of them began
 * before the last switch, so it has lost already; a node that is still reading one reads again.
 */
export async function sweepGenerations(connection: Connection, base: string): Promise<void> {
  const current = serialOf((await readPointer(connection, base))?.generation ?? '');
  const query = { scope: 'one', filter: '(objectClass=cbacGenerationEntry)' } as const;
  for (const entry of await connection.searchAll(branchDn('generations', base), query)) {
    if (serialOf(entry.one('cn') ?? '') < current) await deleteTree(connection, entry.dn);
  }
}
