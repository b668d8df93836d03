import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

// Imports point one way: each layer may use those after it, and the leaves.
const LAYERS = ['commands', 'examples', 'features', 'http', 'guards', 'jwt'];
const LEAVES = ['platform', 'config.ts', 'settings.ts', 'errors.ts', 'roles.ts'];
const TOP = ['main.ts', 'index.ts', 'app.ts', 'background.ts', 'services.ts', 'identity.ts'];

const inSrc = (names) => names.map((name) => `./src/${name}`);
const forbid = (target, from, message) => ({ target: inSrc(target), from: inSrc(from), message });

const zones = [
  ...LAYERS.slice(1).map((layer, index) =>
    forbid([layer], LAYERS.slice(0, index + 1), `Imports point one way: ${LAYERS.join(' → ')}.`),
  ),
  forbid(LEAVES, [...LAYERS, ...TOP], 'A leaf imports only other leaves.'),
  forbid(['http', 'guards', 'jwt'], TOP, 'This layer is handed what it needs.'),
  forbid(
    ['guards', 'jwt'],
    ['platform/database.ts', 'platform/generated', 'platform/sqlite.ts', 'config.ts'],
    'Other services import this layer, without our database or settings.',
  ),
];

const withoutPackages = (folder, group) => ({
  files: [`src/${folder}/**`],
  rules: { 'no-restricted-imports': ['error', { patterns: [{ group }] }] },
});

export default defineConfig(
  { ignores: ['dist', 'coverage', '.cache', 'src/core/platform/generated'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
    },
  },
  { files: ['test/**'], languageOptions: { globals: globals.jest } },
  { files: ['src/**/*.js'], languageOptions: { globals: globals.browser } },
  {
    files: ['src/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { zones }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': ['error', { checksVoidReturn: false }],
      'no-restricted-properties': [
        'error',
        { object: 'process', property: 'env', message: 'Add a setting to settings.ts.' },
      ],
    },
  },
  { files: ['src/core/config/config.ts'], rules: { 'no-restricted-properties': 'off' } },
  withoutPackages('guards', ['@prisma/*', 'bcrypt', 'better-sqlite3']),
  withoutPackages('jwt', ['@prisma/*', 'bcrypt', 'better-sqlite3', 'express']),
);
