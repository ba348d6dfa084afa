import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Imports point down this list. `ldap` implements the stores, and only the host and `cli` import it. */
const LAYERS = [
  ['pages', 'cli', 'testing', 'ldap'],
  ['http'],
  ['html', 'analysis', 'people'],
  ['library'],
  ['identity', 'documents', 'warehouse'],
  ['policy'],
  ['common'],
];
const BESIDE = {
  identity: ['documents'],
  documents: ['identity', 'warehouse'],
  warehouse: ['identity', 'documents'],
};
const EXPRESS = ['^express', '^(node:)?https?$'];
const MODULES = {
  library: EXPRESS,
  people: EXPRESS,
  analysis: EXPRESS,
  html: EXPRESS,
  policy: [...EXPRESS, '^(node:)?fs', '^libxml', 'common/(files|atomic|pace|markup)'],
};

function layer(name, above) {
  const barred = [
    `^(\\.\\./)+(${[...above, ...(BESIDE[name] ?? [])].join('|')})(/|$)`,
    ...(MODULES[name] ?? []),
  ];
  const message = `lib/${name} may not import that; see docs/architecture.md.`;
  const patterns = [...barred, '^(\\.\\./)+index(\\.js)?$'].map((regex) => ({ regex, message }));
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
      // Or a `using` ends before the work that is returned.
      '@typescript-eslint/return-await': ['error', 'error-handling-correctness-only'],
      '@typescript-eslint/prefer-promise-reject-errors': [
        'error',
        { allowThrowingUnknown: true, allowThrowingAny: true },
      ],
    },
  },
  { files: ['test/**'], languageOptions: { globals: globals.jest } },
  LAYERS.slice(1).flatMap((names, at) => names.map((name) => layer(name, LAYERS.slice(0, at + 1).flat()))),
);
