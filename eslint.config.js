import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import { existsSync, readdirSync } from 'node:fs';
import ts from 'typescript-eslint';
import { digestOf, filesIn } from './scripts/digest.js';
import { noCycle } from './scripts/lint/no-cycle.js';

const TESTS = ['test/**', 'src/**/test/**'];
const ONE_WAY = 'Imports point one way: app → features → core → kit.';

const features = existsSync('src/features') ? readdirSync('src/features') : [];

// The files in `target` may import nothing from `from`, but for what `except` lists.
const zones = [
  { target: 'src/kit', from: 'src', except: ['kit'], message: ONE_WAY },
  { target: 'src/core', from: 'src', except: ['core', 'kit'], message: ONE_WAY },
  ...features.map((name) => ({
    target: `src/features/${name}`,
    from: 'src',
    except: [`features/${name}`, 'core', 'kit'],
    message: 'A feature imports only its own files, the core and the kit.',
  })),
  {
    target: 'src/index.ts',
    from: 'src/app',
    except: ['features.ts'],
    message: 'Of the app, the package has only the list of features.',
  },
];

function withoutPackages(folder, group) {
  const message = 'Other services use this part of the kit, and do not have that package.';
  return {
    files: [`${folder}/**`],
    ignores: TESTS,
    rules: { 'no-restricted-imports': ['error', { patterns: [{ group, message }] }] },
  };
}

const SERVER_ONLY = ['@prisma/*', 'prisma', 'better-sqlite3', 'pg', 'bcrypt', 'dotenv'];

const unusedVariables = (options) => ({
  '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, ...options }],
});

export default defineConfig(
  { ignores: ['dist', 'coverage', '.cache', 'src/core/platform/generated'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      ...unusedVariables({ argsIgnorePattern: '^_' }),
      // An empty interface is there for others to merge their members into.
      '@typescript-eslint/no-empty-object-type': ['error', { allowInterfaces: 'always' }],
    },
  },
  { files: TESTS, languageOptions: { globals: globals.jest } },
  {
    files: ['src/**/*.js'],
    ignores: ['**/*.bench.js'],
    languageOptions: { globals: globals.browser },
  },
  // The owner's files start out with arguments that wait to be used.
  { files: ['src/app/**'], rules: unusedVariables({ args: 'none' }) },

  {
    files: ['src/**/*.{ts,js}', 'scripts/**/*.js'],
    ignores: TESTS,
    plugins: { 'import-x': importX, local: { rules: { 'no-cycle': noCycle } } },
    settings: {
      'import-x/resolver-next': [createTypeScriptImportResolver()],
      // The rules below look into other files. ESLint's cache notices only a change of the file
      // itself or of its settings, so this makes every change to the source one of the settings.
      digest: digestOf([
        ...['src', 'scripts'].flatMap((folder) => filesIn(folder, /\.[jt]s$/)),
        ...['package-lock.json', 'tsconfig.json'],
      ]),
    },
    rules: { 'local/no-cycle': 'error', 'import-x/no-restricted-paths': ['error', { zones }] },
  },
  // The compiler does not read the scripts, so it would not tell when what they import is renamed.
  {
    files: ['scripts/**/*.js'],
    settings: { 'import-x/extensions': ['.js', '.ts'], 'import-x/ignore': ['node_modules'] },
    rules: { 'import-x/named': 'error', 'import-x/no-unresolved': 'error' },
  },
  {
    files: ['src/**/*.ts'],
    ignores: TESTS,
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      // The zones would not see a type that is written as import('./x.js').X.
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': ['error', { checksVoidReturn: false }],
      'no-restricted-properties': [
        'error',
        { object: 'process', property: 'env', message: 'Declare a setting, and read `config`.' },
      ],
    },
  },
  { files: ['src/core/config/config.ts'], rules: { 'no-restricted-properties': 'off' } },
  withoutPackages('src/kit', SERVER_ONLY),
  withoutPackages('src/kit/jwt', [...SERVER_ONLY, 'express', 'express-serve-static-core']),
);
