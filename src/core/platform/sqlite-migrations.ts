import Sqlite from 'better-sqlite3';
import { randomUUID } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import {
  applyAll,
  checksumOf,
  createHistory,
  HISTORY,
  readMigrations,
  RECORD,
  type Applied,
  type Migration,
  type Migrator,
} from './migrations.js';
import { whenFree } from './sqlite.js';

function apply(db: Sqlite.Database, migration: Migration): void {
  const startedAt = Date.now();
  db.exec(migration.sql);
  if (db.prepare('PRAGMA foreign_key_check').get()) throw new Error('it breaks a foreign key');
  db.prepare(`${RECORD} (?, ?, ?, ?, ?, 1)`).run(
    randomUUID(),
    checksumOf(migration),
    migration.name,
    startedAt,
    Date.now(),
  );
}

async function open(path: string): Promise<Migrator> {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  // SQLite's own wait would stop the event loop, so `whenFree` does the waiting.
  const db = new Sqlite(path, { timeout: 0 });
  await whenFree(() => db.exec(`PRAGMA journal_mode = WAL; ${createHistory('DATETIME')}`)).catch(
    (error: unknown) => {
      db.close();
      throw error;
    },
  );
  // Prisma alters a table by rebuilding it, and dropping the old one would cascade to its
  // children. Its own pragma against that does nothing inside a transaction.
  db.exec('PRAGMA foreign_keys = OFF; PRAGMA synchronous = FULL');

  const history = () => whenFree(() => db.prepare<[], Applied>(HISTORY).all());
  return {
    history,
    async exclusively(work) {
      await whenFree(() => db.exec('BEGIN IMMEDIATE'));
      const result = await work(await history());
      db.exec('COMMIT');
      return result;
    },
    apply: async (migration) => apply(db, migration),
    async query(sql) {
      const statement = db.prepare(sql);
      if (statement.reader) return statement.all();
      statement.run();
      return [];
    },
    columnsOf: async (table) =>
      db.prepare<[string], string>('SELECT name FROM pragma_table_info(?)').pluck().all(table),
    close: () => db.close(),
  };
}

export const migrateSqlite = (path: string, migrations = readMigrations()): Promise<string[]> =>
  applyAll(path, () => open(path), migrations);
