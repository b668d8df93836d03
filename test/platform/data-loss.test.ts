import Sqlite from 'better-sqlite3';
import { join } from 'node:path';
import { Client } from 'pg';
import { migratePostgresql } from '../../src/core/platform/postgresql.js';
import { migrateSqlite } from '../../src/core/platform/sqlite-migrations.js';
import { afterTest, scratchFolder, scratchStores } from '../support/scratch.js';

// The schema has User, with `name` and `username`, and Lock. It has no `nick` and no Retired.
const FIRST = `CREATE TABLE "User" ("id" TEXT, "name" TEXT, "username" TEXT, "nick" TEXT);
  CREATE TABLE "Lock" ("name" TEXT); CREATE TABLE "Retired" ("id" TEXT);
  INSERT INTO "User" VALUES ('1', 'Ada', NULL, 'A');
  INSERT INTO "Lock" VALUES ('a'); INSERT INTO "Retired" VALUES ('a')`;

const rebuild = (columns) => `CREATE TABLE "new_User" (${columns.map((name) => `"${name}" TEXT`)});
  INSERT INTO "new_User" SELECT ${columns.map((name) => `"${name}"`)} FROM "User";
  DROP TABLE "User"; ALTER TABLE "new_User" RENAME TO "User"`;

/** On SQLite, and in the services suite on PostgreSQL. */
async function databaseWithData() {
  const url = scratchStores().DATABASE_URL;
  const onPostgresql = url?.startsWith('postgres');
  const path = join(scratchFolder(), 'test.db');
  const migrate = (...later) => {
    const migrations = [FIRST, ...later].map((sql, i) => ({ name: `step${i}`, sql }));
    return onPostgresql ? migratePostgresql(url, migrations) : migrateSqlite(path, migrations);
  };
  await migrate();
  if (!onPostgresql) {
    const db = new Sqlite(path);
    afterTest(() => db.close());
    return { migrate, query: async (sql) => db.prepare(sql).all() };
  }
  const client = new Client(url);
  await client.connect();
  afterTest(() => client.end());
  await client.query(`SET search_path = "${new URL(url).searchParams.get('schema')}"`);
  return { migrate, query: async (sql) => (await client.query(sql)).rows };
}

test.each([
  ['drops a column', 'ALTER TABLE "User" DROP COLUMN "name"', 'User.name'],
  ['rebuilds a table without a column', rebuild(['id', 'username']), 'User.name'],
  ['drops a table', 'drop table "Lock"', 'Lock'],
  ['makes a table anew', 'DROP TABLE "Lock"; CREATE TABLE "Lock" ("name" TEXT)', 'Lock'],
  [
    'makes a column anew',
    'ALTER TABLE "User" DROP "name"; ALTER TABLE "User" ADD "name" TEXT',
    'User.name',
  ],
])('a run is rolled back whole if one of its migrations %s', async (_how, sql, lost) => {
  const { migrate, query } = await databaseWithData();
  await expect(migrate('ALTER TABLE "User" ADD "plan" TEXT', sql)).rejects.toThrow(
    `step2: it would drop the data in ${lost}, which the schema still has`,
  );
  expect(await query('SELECT * FROM "User"')).toEqual([
    { id: '1', name: 'Ada', username: null, nick: 'A' },
  ]);
  expect(await query('SELECT * FROM "Lock"')).toEqual([{ name: 'a' }]);
  expect(await query('SELECT id FROM _prisma_migrations')).toHaveLength(1);
});

test.each([
  ['drop what the schema no longer has', 'DROP TABLE "Retired"; ALTER TABLE "User" DROP "nick"'],
  ['drop a column that holds nothing', 'ALTER TABLE "User" DROP "username"'],
  ['rename a column', 'ALTER TABLE "User" RENAME COLUMN "nick" TO "email"; DROP TABLE "Retired"'],
  ['rebuild a table with its columns', rebuild(['id', 'name'])],
  ['drop what the one before has emptied', 'DELETE FROM "Lock"', 'DROP TABLE "Lock"'],
])('a migration may %s', async (_what, ...later) => {
  const { migrate, query } = await databaseWithData();
  expect(await migrate(...later)).toHaveLength(later.length);
  expect(await query('SELECT name FROM "User"')).toEqual([{ name: 'Ada' }]);
});
