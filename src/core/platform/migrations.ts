// The app applies its own migrations, because `prisma migrate deploy` needs an engine that is a
// separate download. It records them as Prisma does, so Prisma's own commands keep working.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { codeOf, messageOf, SetupError } from '../../kit/errors.js';

export interface Migration {
  name: string;
  sql: string;
}

/** A migration's row in `_prisma_migrations`. */
export interface Applied {
  checksum: string;
  finished_at: unknown;
}

/** One database, opened for migrating. */
export interface Migrator {
  /** Whole or not at all, and once, also beside another instance. False if it was applied before. */
  apply(migration: Migration): Promise<boolean>;
  /** Closes the tables to others who share the database. Runs at every start, after the rest. */
  protect?(): Promise<void>;
  close(): unknown;
}

export function readMigrations(folderName = 'migrations'): Migration[] {
  const folder = fileURLToPath(new URL(`../../../prisma/${folderName}`, import.meta.url));
  return readdirSync(folder)
    .sort()
    .map((name) => ({ name, path: join(folder, name, 'migration.sql') }))
    .filter(({ path }) => existsSync(path))
    .map(({ name, path }) => ({ name, sql: readFileSync(path, 'utf8') }));
}

export const createHistory = (
  timeType: string,
): string => `CREATE TABLE IF NOT EXISTS "_prisma_migrations" (
  "id" VARCHAR(36) PRIMARY KEY NOT NULL,
  "checksum" VARCHAR(64) NOT NULL,
  "finished_at" ${timeType},
  "migration_name" VARCHAR(255) NOT NULL,
  "logs" TEXT,
  "rolled_back_at" ${timeType},
  "started_at" ${timeType} NOT NULL DEFAULT current_timestamp,
  "applied_steps_count" INTEGER NOT NULL DEFAULT 0
)`;

export const FIND = `SELECT checksum, finished_at FROM _prisma_migrations
  WHERE rolled_back_at IS NULL AND migration_name =`;

export const RECORD = `INSERT INTO _prisma_migrations
  (id, checksum, migration_name, started_at, finished_at, applied_steps_count) VALUES`;

export const checksumOf = (sql: string): string => createHash('sha256').update(sql).digest('hex');

export function isApplied(row: Applied | undefined, { sql }: Migration): boolean {
  if (!row) return false;
  if (!row.finished_at) throw new Error('it was left half done. See `prisma migrate resolve`');
  if (row.checksum === checksumOf(sql)) return true;
  throw new Error('it was edited after it was applied. Restore it, and add a new migration');
}

/** Applies what is pending, and returns the names. */
export async function applyAll(
  database: string,
  open: () => Promise<Migrator>,
  migrations: Migration[],
): Promise<string[]> {
  const failing = (step: string) => (error: unknown) => {
    throw new SetupError(
      `The database ${database} (DATABASE_URL) cannot ${step}: ${messageOf(error) || codeOf(error)}.`,
    );
  };
  const migrator = await open().catch(failing('be opened'));
  try {
    const applied: string[] = [];
    for (const migration of migrations) {
      if (await migrator.apply(migration).catch(failing(`take the migration ${migration.name}`)))
        applied.push(migration.name);
    }
    await migrator.protect?.().catch(failing('have its tables protected'));
    return applied;
  } finally {
    await migrator.close();
  }
}
