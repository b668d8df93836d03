// The linter's rules about imports, on a small project that breaks each of them.
import { mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { launch } from '../support/process.js';
import { scratchFolder } from '../support/scratch.js';

const ZONES = ['import-x/no-restricted-paths'];
const PACKAGES = ['no-restricted-imports'];
const CYCLE = ['local/no-cycle'];

const TYPE = 'export type T = 1;';
const typeFrom = (path) => `import type { T } from '${path}'; export type U = T;`;

// Each file, with the rules that it breaks.
const FILES = {
  'index.ts': [`export * from './app/features.js'; ${typeFrom('./app/t.js')}`, ZONES],
  'app/t.ts': [TYPE, []],
  'app/features.ts': ["export * from '../features/a/t.js';", []],
  'app/through-index.ts': [typeFrom('../index.js'), []],
  'app/to-core.ts': [typeFrom('../core/t.js'), []],
  'app/unused.ts': ['export const routes = (services: string) => [];', []],

  'features/a/t.ts': [TYPE, []],
  'features/a/down.ts': [`export * from '../../kit/t.js'; ${typeFrom('../../core/t.js')}`, []],
  'features/a/to-app.ts': [typeFrom('../../app/t.js'), ZONES],
  'features/a/to-index.ts': [typeFrom('../../index.js'), ZONES],
  'features/ab/to-other.ts': [typeFrom('../a/t.js'), ZONES],
  'features/ab/later.ts': ["export const load = () => import('../a/t.js');", ZONES],
  'features/ab/test/exempt.ts': [typeFrom('../../a/t.js'), []],

  'core/t.ts': [TYPE, []],
  'core/merged.ts': ['export interface Roles {}', []],
  'core/to-feature.ts': [typeFrom('../features/a/t.js'), ZONES],
  'core/to-app.ts': [typeFrom('../app/t.js'), ZONES],
  'core/inline.ts': [
    "export type U = import('../app/t.js').T;",
    ['@typescript-eslint/consistent-type-imports'],
  ],
  'core/unused.ts': ['export const f = (x: 1) => [];', ['@typescript-eslint/no-unused-vars']],
  'core/one.ts': [`${TYPE} ${typeFrom('./two.js')}`, CYCLE],
  'core/two.ts': ["export type { T } from './three.js';", CYCLE],
  'core/three.ts': [`${TYPE} export * as one from './one.js';`, CYCLE],
  'core/beside-the-circle.ts': [typeFrom('./one.js'), []],

  'kit/t.ts': [TYPE, []],
  'kit/to-core.ts': [typeFrom('../core/t.js'), ZONES],
  'kit/prisma.ts': [typeFrom('@prisma/client'), PACKAGES],
  'kit/guards/bcrypt.ts': ["import 'bcrypt';", PACKAGES],
  'kit/guards/express.ts': ["import 'express';", []],
  'kit/guards/env.ts': ['export const { PORT } = process.env;', ['no-restricted-properties']],
  'kit/jwt/express.ts': [typeFrom('express'), PACKAGES],

  '../scripts/right.js': ["export { routes } from '../src/app/unused.js';", []],
  '../scripts/renamed.js': ["export { old } from '../src/app/unused.js';", ['import-x/named']],
  '../scripts/moved.js': ["import '../src/app/old.js';", ['import-x/no-unresolved']],
};

test('each rule about imports fires, and its cache hides no new cycle', async () => {
  const cwd = scratchFolder();
  function write(path, text) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), text);
  }
  async function brokenRules() {
    const eslint = [resolve('node_modules/eslint/bin/eslint.js'), '--format=json', '--cache'];
    const args = [...eslint, '--config', resolve('eslint.config.js'), '.'];
    const { stdout, stderr } = await launch(args, { cwd }).exited;
    expect(stderr).toBe('');
    const entries = JSON.parse(stdout).map(({ filePath, messages }) => [
      relative(join(realpathSync(cwd), 'src'), filePath).replaceAll('\\', '/'),
      messages.map(({ ruleId }) => ruleId),
    ]);
    return Object.fromEntries(entries);
  }
  write('tsconfig.json', '{ "compilerOptions": { "module": "nodenext" }, "include": ["src"] }');
  for (const [path, [text]] of Object.entries(FILES)) write(`src/${path}`, text);

  const expected = Object.entries(FILES).map(([path, [, rules]]) => [path, rules]);
  expect(await brokenRules()).toEqual(Object.fromEntries(expected));

  write('src/core/one.ts', `${TYPE} ${typeFrom('./beside-the-circle.js')}`);
  expect(await brokenRules()).toMatchObject({
    'core/beside-the-circle.ts': CYCLE,
    'core/two.ts': [],
  });
}, 180_000);
