import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const EDGES = ['ldap', 'pages', 'cli', 'testing'];

/** Imports point one way: edges → http → identity, documents, warehouse → policy → common. */
function layer(name, barredLayers, barredModules = []) {
  const patterns = [
    {
      regex: `^(\\.\\./)+(${[...barredLayers, 'index'].join('|')})(/|\\.js$|$)`,
      message: `lib/${name} may not import from there; see docs/architecture.md.`,
    },
    ...barredModules.map((regex) => ({ regex, message: `lib/${name} knows no file, XML or Express.` })),
  ];
  return { files: [`lib/${name}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default defineConfig(
  { ignores: ['**/dist/', 'coverage/'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: 'error', 'no-eval': 'error', 'no-new-func': 'error', 'no-control-regex': 'off' },
  },
  {
    files: ['**/*.ts', '**/*.mts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
      '@typescript-eslint/prefer-promise-reject-errors': [
        'error',
        { allowThrowingUnknown: true, allowThrowingAny: true },
      ],
    },
  },
  { files: ['test/**'], languageOptions: { globals: globals.jest } },
  layer('common', ['policy', 'warehouse', 'documents', 'identity', 'http', ...EDGES]),
  layer(
    'policy',
    ['warehouse', 'documents', 'identity', 'http', ...EDGES],
    ['^(node:)?fs', '^express', '^libxml', 'common/(files|atomic|pace|markup)'],
  ),
  layer('warehouse', ['documents', 'identity', 'http', ...EDGES]),
  layer('documents', ['warehouse', 'identity', 'http', ...EDGES]),
  layer('identity', ['documents', 'http', ...EDGES]),
  layer('http', EDGES),
);
