import Sqlite from 'better-sqlite3';
import { randomUUID } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import {
  applyAll,
  checksumOf,
  createHistory,
  FIND,
  isApplied,
  readMigrations,
  RECORD,
  type Applied,
  type Migration,
  type Migrator,
} from './migrations.js';
import { whenFree } from './sqlite.js';

function apply(db: Sqlite.Database, migration: Migration): boolean {
  const { name, sql } = migration;
  const isDone = () => isApplied(db.prepare<[string], Applied>(`${FIND} ?`).get(name), migration);
  if (isDone()) return false;
  const transaction = db.transaction(() => {
    // Asked again under the write lock: another instance may have started at the same moment.
    if (isDone()) return false;
    const startedAt = Date.now();
    db.exec(sql);
    if (db.prepare('PRAGMA foreign_key_check').get()) throw new Error('it breaks a foreign key');
    db.prepare(`${RECORD} (?, ?, ?, ?, ?, 1)`).run(
      randomUUID(),
      checksumOf(sql),
      name,
      startedAt,
      Date.now(),
    );
    return true;
  });
  return transaction.immediate();
}

async function open(path: string): Promise<Migrator> {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const db = new Sqlite(path);
  await whenFree(() => db.exec(`PRAGMA journal_mode = WAL; ${createHistory('DATETIME')}`)).catch(
    (error: unknown) => {
      db.close();
      throw error;
    },
  );
  // Prisma alters a table by rebuilding it, and dropping the old one would cascade to its
  // children. Its own pragma against that does nothing inside a transaction.
  db.exec('PRAGMA foreign_keys = OFF; PRAGMA synchronous = FULL');
  return { apply: (migration) => whenFree(() => apply(db, migration)), close: () => db.close() };
}

export const migrateSqlite = (path: string, migrations = readMigrations()): Promise<string[]> =>
  applyAll(path, () => open(path), migrations);
