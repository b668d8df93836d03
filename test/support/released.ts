// test/fixtures/0.1.0 holds what that release wrote: its .env, exports, and a dump of each database.
// Beside each dump is a JSON file of the tokens and secrets that its users held. Never rewrite them.
import Sqlite from 'better-sqlite3';
import { parse } from 'dotenv';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import pg from 'pg';
import { fakeClock, startApp } from './app.js';
import { scratchFolder } from './scratch.js';

const { TEST_POSTGRESQL_URL } = process.env;
const KIND = TEST_POSTGRESQL_URL ? 'postgresql' : 'sqlite';

export const releasedFile = (name) => resolve('test/fixtures/0.1.0', name);
const read = (name) => readFileSync(releasedFile(name), 'utf8');

export const held = JSON.parse(read(`${KIND}.json`));

async function runOnPostgresql(url, sql) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(sql).finally(() => client.end());
}

/** The URL of a copy: on SQLite, or under `npm run test:services` on PostgreSQL. */
export async function restoreReleasedDatabase() {
  const dump = read(`${KIND}.sql`);
  if (!TEST_POSTGRESQL_URL) {
    const path = join(scratchFolder(), 'released.db');
    new Sqlite(path).exec(`PRAGMA foreign_keys = OFF; ${dump}`).close();
    return `file:${path}`;
  }
  const name = `released_${randomBytes(8).toString('hex')}`;
  const url = new URL(`/${name}`, TEST_POSTGRESQL_URL).href;
  await runOnPostgresql(TEST_POSTGRESQL_URL, `CREATE DATABASE ${name}`);
  await runOnPostgresql(url, dump);
  return url;
}

/** Today's app on that release's database and settings, a minute after it stopped. */
export const startOnReleasedData = async () =>
  startApp(
    { ...parse(read('env')), DATABASE_URL: await restoreReleasedDatabase() },
    { clock: fakeClock(held.writtenAt + 60) },
  );
