// What users may rely on for good. A change to the snapshot must only add.
const path = require('node:path');
const ts = require('typescript');
const manifest = require('../package.json');
const { PROJECT } = require('./helpers/docs');

const SUBPATHS = Object.entries(manifest.exports)
  .filter(([, { types }]) => types)
  .map(([subpath, { types }]) => [path.posix.join(manifest.name, subpath), path.join(PROJECT, types)]);

const program = ts.createProgram(
  SUBPATHS.map(([, types]) => types),
  { module: ts.ModuleKind.Node16, target: ts.ScriptTarget.ES2023, types: [] },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

const unaliased = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const exportsOf = (file) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
const isOurs = (node) => path.resolve(node.getSourceFile().fileName).startsWith(path.join(PROJECT, 'dist'));
const isTopLevel = (node) => ts.isVariableDeclaration(node) || (node.parent && ts.isSourceFile(node.parent));

/** The package's declarations that these symbols lead to, exported by name or not, but for those in `known`. */
function reachable(symbols, known = new Set()) {
  const found = new Set();
  function follow(symbol) {
    for (const node of unaliased(symbol).declarations ?? []) {
      if (!isOurs(node) || !isTopLevel(node) || found.has(node) || known.has(node)) continue;
      found.add(node);
      visit(node);
    }
  }
  function visit(node) {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol) follow(symbol);
    ts.forEachChild(node, visit);
  }
  symbols.forEach(follow);
  return found;
}

/** Sorted, and with no comments or `export`, so that moving or rewording a declaration changes nothing. */
function textOf(declarations) {
  const print = (node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
  const texts = [...declarations].map((node) => print(node).replace(/^(export |declare )+/, ''));
  return `\n${texts.sort().join('\n')}\n`;
}

test('the ways into the package', () => {
  expect(Object.keys(manifest.exports)).toEqual(['.', './ldap', './pages', './testing', './package.json']);
  expect(Object.keys(manifest.bin)).toEqual(['xml-cbac']);
});

describe.each(SUBPATHS)('%s', (name, file) => {
  const symbols = exportsOf(file);
  const namesOf = (list) => list.map((symbol) => symbol.name).sort();
  const isValue = (symbol) => Boolean(unaliased(symbol).flags & ts.SymbolFlags.Value);

  test('names', () => {
    const values = Object.keys(require(name)).sort();
    expect(namesOf(symbols.filter(isValue))).toEqual(values);
    expect({ values, types: namesOf(symbols.filter((symbol) => !isValue(symbol))) }).toMatchSnapshot();
  });

  test('types', () => {
    const inMain = name === manifest.name ? undefined : reachable(exportsOf(SUBPATHS[0][1]));
    expect(textOf(reachable(symbols, inMain))).toMatchSnapshot();
  });
});
