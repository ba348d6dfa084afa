const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { coreOf } = require('../../dist/library/core');
const { SUBSCRIPTIONS } = require('../../dist/policy/credential-types');
const { KINDS } = require('../../dist/policy/properties');
const { ATTRIBUTES } = require('../../dist/warehouse/formats/vocabulary');
const { loadModel } = require('../../dist/warehouse/load');
const { cli } = require('../cli/bin');
const { PROJECT } = require('../helpers/docs');
const { describeWith, findProgram } = require('../helpers/needs');
const { repository, temporaryFolder } = require('../helpers/repository');
const { site } = require('../helpers/site');
const { EVERY_WORD } = require('./every-word');

const ROOTS = ['credential-types', 'catalog', 'policies', 'tests'];
const xsdOf = (root) => path.join(PROJECT, 'schema', `${root}.xsd`);
const fileOf = (root) => `warehouse/${root}${/policies|tests/.test(root) ? '/main' : ''}.xml`;
const below = (tree) => tree.children.flatMap((child) => [child, ...below(child)]);
const nameOf = ({ attributes }) => attributes.get('name');

let parse;
const declared = new Map();
const schemas = {};
beforeAll(async () => {
  ({ parse } = coreOf((await site()).cbac).tools);
  for (const root of ROOTS) {
    const schema = (schemas[root] = await parse(fs.readFileSync(xsdOf(root))));
    const visit = (node, place) => {
      const type = schema.children.find(
        (one) => one.name === 'xs:complexType' && nameOf(one) === node.attributes.get('type'),
      );
      for (const child of [...node.children, ...(type?.children ?? [])]) {
        if (child.name === 'xs:attribute') declared.get(place).push(child);
        const inner = child.name === 'xs:element' ? `${place.split('/')[1]}/${nameOf(child)}` : place;
        if (inner !== place) declared.set(inner, []);
        visit(child, inner);
      }
    };
    declared.set(`/${root}`, []);
    visit(schema.children[0], `/${root}`);
  }
});

test('the XSDs have the very elements and attributes that the loader takes', () => {
  const sorted = (entries) => Object.fromEntries(entries.map(([place, names]) => [place, names.toSorted()]));
  const roots = ROOTS.map((root) => [`/${root}`, ['version']]);
  expect(sorted([...declared].map(([place, nodes]) => [place, nodes.map(nameOf)]))).toEqual(
    sorted([...roots, ...Object.entries(ATTRIBUTES)]),
  );
  const choices = (root, name) =>
    below(schemas[root].children.find((one) => nameOf(one) === name)).flatMap(
      ({ attributes }) => attributes.get('value') ?? [],
    );
  for (const root of ['catalog', 'credential-types']) expect(choices(root, 'kind')).toEqual(KINDS);
  expect(choices('credential-types', 'subscription')).toEqual(SUBSCRIPTIONS);
});

test('every element and attribute has a line of documentation', () => {
  const nodes = ROOTS.flatMap((root) => below(schemas[root])).filter(({ name }) =>
    /^xs:(element|attribute)$/.test(name),
  );
  expect(nodes.length).toBeGreaterThan(60);
  expect(nodes.filter(({ children }) => !children[0]?.children[0]?.text).map(nameOf)).toEqual([]);
});

test('an attribute is required exactly where the loader misses it', async () => {
  const repo = repository(EVERY_WORD);
  const names = ROOTS.slice(0, 3).map(fileOf);
  const trees = await Promise.all(names.map((name) => parse(Buffer.from(repo.read(name)))));
  const files = trees.map((content, at) => ({
    name: names[at].replace('warehouse/', ''),
    origin: '',
    content,
  }));
  const tried = new Set();
  for (const parent of trees.flatMap((tree) => [tree, ...below(tree)])) {
    for (const element of parent.children) {
      const place = `${parent.name}/${element.name}`;
      for (const [name, value] of [...element.attributes]) {
        element.attributes.delete(name);
        const loading = loadModel({ files, faults: [], warnings: [] }, { checkXPaths: async () => [] });
        const { message = '' } = await loading.catch((error) => error);
        element.attributes.set(name, value);
        const { attributes } = declared.get(place).find((one) => nameOf(one) === name);
        expect([place, name, message.includes('lacks the attribute')]).toEqual([
          place,
          name,
          attributes.has('use'),
        ]);
        tried.add(`${place} ${name}`);
      }
    }
  }
  const all = Object.entries(ATTRIBUTES).flatMap(([place, some]) => some.map((name) => `${place} ${name}`));
  expect(all.filter((one) => !tried.has(one))).toEqual(
    ATTRIBUTES['tests/expect'].map((name) => `tests/expect ${name}`),
  );
});

describeWith('xmllint', findProgram('xmllint'))('an editor', () => {
  const faultsOf = (xsd, input) => {
    const { status, stderr } = spawnSync('xmllint', ['--noout', '--schema', xsd, '-'], { input });
    return status === 0 ? '' : stderr.toString();
  };

  test.each(ROOTS)('takes every word of %s, and underlines a mistyped one', (root) => {
    const text = EVERY_WORD.files[fileOf(root)];
    expect(faultsOf(xsdOf(root), text)).toBe('');
    expect(faultsOf(xsdOf(root), text.replace(/ (name|mode)=/, ' $1s='))).toMatch(/not allowed/);
  });

  test('finds the XSD of each file that init writes, and check takes the links', async () => {
    const root = temporaryFolder();
    fs.cpSync(repository().file('documents'), path.join(root, 'documents'), { recursive: true });
    const { created } = (await cli({ root })('init', '--json')).json;
    const files = created.filter((file) => file.endsWith('.xml'));
    expect(files).toHaveLength(4);
    for (const file of files) {
      const text = fs.readFileSync(file, 'utf8');
      const [, link] = /xsi:noNamespaceSchemaLocation="(.*?)"/.exec(text);
      expect(faultsOf(path.join(path.dirname(file), link), text)).toBe('');
    }
    expect((await cli({ root })('check', '--strict')).code).toBe(0);
  });
});
