// Loaded only for a postgresql:// address.
import { PrismaPg } from '@prisma/adapter-pg';
import { randomUUID } from 'node:crypto';
import { Client, escapeIdentifier, Pool, type PoolConfig } from 'pg';
import { getPrismaClientClass } from './generated/internal/class-postgresql.js';
import {
  applyAll,
  checksumOf,
  createHistory,
  FIND,
  isApplied,
  readMigrations,
  RECORD,
  type Applied,
  type Migrator,
} from './migrations.js';

// The number that Prisma's own migrations lock on.
const MIGRATION_LOCK = 72_707_369;
const CONNECT_TIMEOUT_MS = 5000;
const QUERY_TIMEOUT_MS = 10_000;
const CONNECTIONS = 10;

/** The same models as for SQLite, with PostgreSQL's query compiler. */
export const PostgresqlClient = getPrismaClientClass();

/** `schema` and `connection_limit` in the address mean what they do to Prisma. */
function settingsOf(url: string): { schema?: string; pool: PoolConfig } {
  const { searchParams } = new URL(url);
  const schema = searchParams.get('schema') ?? undefined;
  const pool = {
    connectionString: url,
    max: Number(searchParams.get('connection_limit')) || CONNECTIONS,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    options: schema && `-c search_path=${escapeIdentifier(schema).replaceAll(' ', '\\ ')}`,
  };
  return { schema, pool };
}

export function postgresqlAdapter(url: string): PrismaPg {
  const { schema, pool } = settingsOf(url);
  const connections = new Pool({ ...pool, query_timeout: QUERY_TIMEOUT_MS });
  // After a ROLLBACK that timed out, the adapter hands back a connection whose transaction is still
  // open. The next plain write would join it, be acknowledged, and never be committed.
  connections.on('release', (_error, client) => {
    if (client.getTransactionStatus() !== 'I') void client.end();
  });
  return new PrismaPg(connections, { schema, disposeExternalPool: true });
}

async function open(url: string): Promise<Migrator> {
  const { schema, pool } = settingsOf(url);
  const client = new Client(pool).on('error', () => {});
  await client.connect();

  // Closing the connection rolls back whatever a failure left open.
  async function exclusively<T>(work: () => Promise<T>): Promise<T> {
    await client.query(`BEGIN; SELECT pg_advisory_xact_lock(${MIGRATION_LOCK})`);
    const result = await work();
    await client.query('COMMIT');
    return result;
  }

  return {
    close: () => client.end(),
    apply: (migration) =>
      exclusively(async () => {
        const { name, sql } = migration;
        // Only if it is missing: even IF NOT EXISTS needs the right to create one.
        const isMissing =
          schema &&
          !(await client.query('SELECT FROM pg_namespace WHERE nspname = $1', [schema])).rowCount;
        if (isMissing) await client.query(`CREATE SCHEMA ${escapeIdentifier(schema)}`);
        await client.query(createHistory('TIMESTAMPTZ'));
        if (isApplied((await client.query<Applied>(`${FIND} $1`, [name])).rows[0], migration))
          return false;
        await client.query(sql);
        await client.query(`${RECORD} ($1, $2, $3, now(), clock_timestamp(), 1)`, [
          randomUUID(),
          checksumOf(sql),
          name,
        ]);
        return true;
      }),
  };
}

export const migratePostgresql = (
  url: string,
  migrations = readMigrations('migrations-postgresql'),
): Promise<string[]> => applyAll(`at ${new URL(url).host}`, () => open(url), migrations);
