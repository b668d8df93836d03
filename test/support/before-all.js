// Runs once, and puts in .cache what each test would otherwise make for itself.
import { transformFile } from '@swc/core';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'yaml';
import { startShared } from './servers.js';

export default async function beforeAll() {
  const files = readdirSync('src', { recursive: true }).filter(
    (name) => /\.(ts|js|html|css|svg)$/.test(name) && !/\btest[\\/]/.test(name),
  );
  await Promise.all(files.map(compile));
  keep('openapi.json', JSON.stringify(parse(readFileSync('openapi.yaml', 'utf8'))));
  await migrateEmptyDatabase();
  if (process.env.SUITE === 'services') await startShared();
}

/** For the tests that start a process, which takes three times as long from TypeScript. */
async function compile(name) {
  const path = join('src', name);
  if (!name.endsWith('.ts')) return keep(name, readFileSync(path));
  const { code } = await transformFile(path, { jsc: { target: 'es2023' } });
  keep(name.replace(/\.ts$/, '.js'), code);
}

async function migrateEmptyDatabase() {
  const { migrateSqlite } = await import('../../.cache/core/platform/sqlite-migrations.js');
  const draft = `.cache/${process.pid}.db`;
  await migrateSqlite(draft);
  renameSync(draft, '.cache/migrated.db');
}

/** Writes only what has changed, since another run may be reading it. */
function keep(name, content) {
  const path = join('.cache', name);
  if (existsSync(path) && readFileSync(path).equals(Buffer.from(content))) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
}
