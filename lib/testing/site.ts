import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { mkdtemp, realpath, rm } from 'node:fs/promises';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import express from 'express';
import { checkOptions, is, optionError } from '../common/option-checks';
import { coreOf } from '../library/core';
import { accountOf } from '../identity/credential-mining';
import { xmlCbac } from '../index';
import type { XmlCbac } from '../types';
import { PASSWORD, startRepository, writeContent } from './repository';
import type { TestSite, TestSiteOptions } from './types';

const xml = { expected: 'a string of XML', test: (value: unknown) => typeof value === 'string' };
const CONTENT = {
  types: xml,
  catalog: xml,
  policies: xml,
  documents: is.object,
  users: is.object,
  files: is.object,
};
const REMOVAL = { recursive: true, force: true, maxRetries: 3 };

/** Repositories whose sites are still open. One listener serves them all. */
const roots = new Set<string>();

function removeAll(): void {
  for (const root of roots) rmSync(root, REMOVAL);
}

async function makeRoot(): Promise<string> {
  const root = await realpath(await mkdtemp(join(tmpdir(), 'xml-cbac-site-')));
  if (roots.size === 0) process.once('exit', removeAll);
  roots.add(root);
  return root;
}

async function removeRoot(root: string): Promise<void> {
  await rm(root, REMOVAL);
  roots.delete(root);
  if (roots.size === 0) process.off('exit', removeAll);
}

/** A faulty user would only get 401, and a test of a refusal would pass for the wrong reason. */
async function checkUsers(cbac: XmlCbac, { users = {} }: TestSiteOptions): Promise<void> {
  const core = coreOf(cbac, 'testSite()');
  const { types } = await core.warehouse.current();
  for (const id of Object.keys(users)) {
    const record = await core.users.find(id);
    const fault = record && accountOf(record, types).fault;
    if (fault) throw fault;
  }
}

/**
 * A guarded app on loopback, over a temporary repository. Rejects with the faults in what it is given.
 *
 * @example
 * const site = await testSite({
 *   documents: { 'a.xml': '<a/>' },
 *   policies: '<allow id="all" type="anyone" mode="read" topic="*"/>',
 * });
 * await request(site.url).get('/a.xml').expect(200);
 * await site.close();
 */
export async function testSite(given: TestSiteOptions = {}): Promise<TestSite> {
  checkOptions('testSite()', given, { ...CONTENT, from: is.text, options: is.object });
  const taken = ['root', 'documents', 'state'].find((name) => name in (given.options ?? {}));
  if (taken) throw optionError(`testSite() chooses "${taken}" itself. To copy a repository, use "from".`);

  const root = await makeRoot();
  const undo: (() => unknown)[] = [() => removeRoot(root)];
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> =>
    (closing ??= (async () => {
      for (const step of undo.reverse()) await step();
    })());

  try {
    await startRepository(root, given.from);
    await writeContent(root, given);
    const cbac = xmlCbac({ ...given.options, root });
    undo.push(() => cbac.close());
    await cbac.ready;
    await checkUsers(cbac, given);

    const app = express().use(cbac);
    const server = app.listen(0, '127.0.0.1').unref();
    undo.push(() => server.close().closeAllConnections());
    await once(server, 'listening');

    const update: TestSite['update'] = async (changes) => {
      checkOptions('update()', changes, CONTENT);
      if (closing) throw optionError('update() was called on a site that is closed.');
      await writeContent(root, changes);
      await cbac.reload();
      await checkUsers(cbac, changes);
    };
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    return { url, app, cbac, root, password: PASSWORD, update, close, [Symbol.asyncDispose]: close };
  } catch (error) {
    await close();
    throw error;
  }
}
