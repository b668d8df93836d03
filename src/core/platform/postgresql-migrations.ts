import { randomUUID } from 'node:crypto';
import { Client, escapeIdentifier } from 'pg';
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
import { readAddress, sqlToSet, TIME_LIMITS } from './postgresql-url.js';
import { protectTables, warnOfOpenTables } from './supabase.js';

// The number that Prisma's own migrations lock on.
const MIGRATION_LOCK = 72_707_369;

// Another instance may be at work on a long migration, and waiting for it holds up nobody else.
const WAIT_FOR_MIGRATION = '5min';
// Long enough to outlast a frozen instance. No longer, as all queries of the table queue behind it.
const WAIT_FOR_TABLE = '8s';

const COLUMNS = `SELECT attname AS name FROM pg_attribute
  WHERE attrelid = to_regclass(quote_ident($1)) AND attnum > 0 AND NOT attisdropped`;

// Prisma puts these around a change to an enum. They would commit the run half way.
const OWN_TRANSACTION = /^(BEGIN|COMMIT);\r?$/gm;

async function open(url: string, migrations: Migration[]): Promise<Migrator> {
  const { schema, pool, settings } = readAddress(url);
  const client = new Client(pool).on('error', () => {});
  await client.connect();

  const waitingUpTo = (limit: string) =>
    sqlToSet({ ...TIME_LIMITS, lock_timeout: limit, ...settings }, 'transaction');

  // Closing the connection rolls back whatever a failure left open.
  async function exclusively<T>(work: () => Promise<T>): Promise<T> {
    await client.query(`BEGIN; ${waitingUpTo(WAIT_FOR_MIGRATION)};
      SELECT pg_advisory_xact_lock(${MIGRATION_LOCK}); ${waitingUpTo(WAIT_FOR_TABLE)}`);
    const result = await work();
    await client.query('COMMIT');
    return result;
  }

  async function readHistory(): Promise<Applied[]> {
    // Only if it is missing: even IF NOT EXISTS needs the right to create one.
    const isMissing =
      schema &&
      !(await client.query('SELECT FROM pg_namespace WHERE nspname = $1', [schema])).rowCount;
    if (isMissing) await client.query(`CREATE SCHEMA ${escapeIdentifier(schema)}`);
    await client.query(createHistory('TIMESTAMPTZ'));
    return (await client.query<Applied>(HISTORY)).rows;
  }

  async function apply(migration: Migration): Promise<void> {
    await client.query(migration.sql.replace(OWN_TRANSACTION, ''));
    // In the same transaction, so that a new table is never open, even for a moment.
    await protectTables(client, migrations);
    await client.query(`${RECORD} ($1, $2, $3, now(), clock_timestamp(), 1)`, [
      randomUUID(),
      checksumOf(migration),
      migration.name,
    ]);
  }

  return {
    history: () =>
      exclusively(async () => {
        const history = await readHistory();
        // An empty history may have just been made, and must not be open either.
        if (history.length === 0) await protectTables(client, migrations);
        return history;
      }),
    exclusively: (work) => exclusively(async () => work(await readHistory())),
    apply,
    query: async (sql) => (await client.query(sql)).rows,
    columnsOf: async (table) =>
      (await client.query<{ name: string }>(COLUMNS, [table])).rows.map(({ name }) => name),
    protect: () =>
      exclusively(async () => {
        await protectTables(client, migrations);
        await warnOfOpenTables(client);
      }),
    close: () => client.end(),
  };
}

export const migratePostgresql = (
  url: string,
  migrations = readMigrations('migrations-postgresql'),
): Promise<string[]> =>
  applyAll(`at ${new URL(url).host}`, () => open(url, migrations), migrations);
