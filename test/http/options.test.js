const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const express = require('express');
const supertest = require('supertest');
const { xmlCbac } = require('xml-cbac');
const { PROJECT } = require('../helpers/docs');
const { repository } = require('../helpers/repository');
const { site } = require('../helpers/site');

const authority = { name: 'a', issuer: 'i', audience: 'x', keys: { keys: [] }, types: [] };

test.each([
  [{ rooot: '.' }, /no option "rooot". Did you mean "root"/],
  [{ timezone: 'UTC' }, /Did you mean "timeZone"/],
  [{ limits: { uploadbyte: 1 } }, /Did you mean "uploadBytes"/],
  [{ reorder: { strategy: 'lru' } }, /"frequency" or "decay" or "recency"/],
  [{ reorder: { intervalMs: 2 ** 31 } }, /"intervalMs".*whole number/],
  [{ limits: { parseMs: '20' } }, /"parseMs".*whole number/],
  [{ listings: 'false' }, /true or false/],
  [{ timeZone: 'Mars/Olympus' }, /time zone/],
  [{ warehouse: {} }, /ldapWarehouse/],
  [{ authorities: [{ ...authority, audience: undefined }] }, /"audience"/],
  [{ authorities: [{ ...authority, keys: 'http://keys.example.org/jwks' }] }, /https/],
  [{ authorities: [authority, authority] }, /two authorities/],
  [{ root: 'r', documents: 'r' }, /warehouse folder .* inside "documents"/],
  [{ documents: 'd', state: 'd/state' }, /state folder/],
  [{ documents: 'd', users: 'd/../d/people' }, /credentials folder/],
  ['./xml-repo', /an object of options/],
])('%j throws at once', (options, message) => {
  expect(() => xmlCbac(options)).toThrow(
    expect.objectContaining({ code: 'ERR_CBAC_OPTION', message: expect.stringMatching(message) }),
  );
});

test('a link does not hide that a folder lies inside documents', () => {
  const repo = repository();
  fs.symlinkSync(repo.file('documents/open'), repo.file('elsewhere'));
  expect(() => xmlCbac({ root: repo.root, state: repo.file('elsewhere/state') })).toThrow(
    /inside "documents"/,
  );
});

test('mounting it without calling it serves nothing, and says so', async () => {
  const { status, text } = await supertest(express().use(xmlCbac)).get('/a.xml');
  expect([status, text]).toEqual([500, expect.stringContaining('without being called')]);
});

test('an unknown event, or a bad question, is an error', async () => {
  const { cbac } = await site();
  expect(() => cbac.on('problems', () => {})).toThrow(/Did you mean "problem"/);
  await expect(cbac.explain({ path: 'a', usr: 'x' })).rejects.toThrow(/Did you mean "user"/);
  await expect(cbac.explain({ path: 'a', date: '2027-02-30' })).rejects.toThrow(/"date"/);
});

test('after close, requests get 503', async () => {
  const library = await site({ policies: '<allow id="p" type="anyone" mode="read" topic="open"/>' });
  await library.cbac.close();
  expect(await library.status('/open/a.xml')).toBe(503);
});

describe('in a process of its own', () => {
  const run = (code, ...flags) =>
    execFileSync(process.execPath, [...flags, '-e', code], {
      cwd: PROJECT,
      timeout: 25_000,
      stdio: 'pipe',
    }).toString();

  test('it loads by import, and an open instance lets the process end', () => {
    const { root } = repository({
      policies: '<allow id="p" type="anyone" mode="read" topic="open" part="/a"/>',
    });
    const code = `import { xmlCbac } from 'xml-cbac';
      console.log((await xmlCbac({ root: ${JSON.stringify(root)} }).explain({ path: 'open/a.xml' })).outcome);`;
    expect(run(code, '--input-type=module')).toBe('partial\n');
  });

  test('a faulty warehouse goes to stderr, and is no unhandled rejection', () => {
    const { root } = repository({ policies: '<alow/>' });
    expect(
      run(`console.error = console.log; require('xml-cbac').xmlCbac({ root: ${JSON.stringify(root)} });`),
    ).toMatch(/^xml-cbac: .*\n.*"alow"/);
  });

  test('the subpaths are not loaded until they are imported', () => {
    const loaded = run(`require('xml-cbac'); console.log(Object.keys(require.cache).join('\\n'));`);
    expect(loaded).toContain('dist/http');
    expect(loaded).not.toMatch(/dist\/(ldap|pages|cli|testing)|ldapts|commander/);
  });
});
