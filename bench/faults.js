import Sqlite from 'better-sqlite3';
import { once } from 'node:events';
import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { startPostgresql } from '../test/support/servers.js';
import {
  afterwards,
  cleanUp,
  databaseIn,
  PASSWORD,
  scratchFolder,
  serve,
} from './support/gatehouse.js';
import { mb, ms, whole } from './support/measure.js';
import { watchGuardedRoute } from './support/watch.js';

export const title = "a guarded route's slowest answer, and the peak of memory, during each fault";

const MAX_ANSWER_MS = 250;
const MAX_PEAK_MB = 500;
const LOCK_MS = 5000;
const PATIENCE_MS = 2000;
const MAX_WORK_MS = 30 * 60_000;
const TOKENS_PER_SESSION = 960;
const [PAST, FUTURE] = ['2001', '2101'].map((year) => `'${year}-01-01T00:00:00.000+00:00'`);

// `prepare` is not timed. It returns the fault itself, which says what came of it, or throws.
const FAULTS = [
  { name: 'writes wait for a lock', count: 200, prepare: heldLock },
  { name: 'log lines are not read', count: 100_000, prepare: unreadLog, stdout: 'pipe' },
  { name: 'long sessions are swept', count: 5000, prepare: sweep },
  { name: 'sessions end on SQLite', count: 200_000, prepare: disable },
  { name: 'sessions end on PostgreSQL', count: 1_000_000, prepare: disable, postgresql: true },
  {
    name: 'logins come at once',
    count: 4000,
    prepare: flood,
    settings: { RATE_LIMIT_ENABLED: 'true', BCRYPT_COST: 12 },
  },
];

export async function run({ size, only }) {
  const rows = [];
  for (const fault of FAULTS.filter(({ name }) => name.includes(only)))
    rows.push(await measure(fault, Math.ceil(fault.count * size)).finally(cleanUp));
  return rows;
}

async function measure(fault, count) {
  const { server, sql } = await startServer(fault);
  const [bystander, user] = [await signUp(server, 'ada'), await signUp(server, 'bob')];
  const cause = await fault.prepare({ server, sql, user, count });

  const stopWatching = await watchGuardedRoute(server.url, bystander.accessToken);
  const outcome = await cause().catch((error) => error);
  const { answers, failed, slowestMs } = await stopWatching();
  const { peakMb } = await server.usage();
  return {
    fault: `${whole(count)} ${fault.name}`,
    outcome: String(outcome),
    failed: `${failed} of ${whole(answers + failed)}`,
    slowest: ms(slowestMs),
    'peak RSS': mb(peakMb),
    target: `< ${MAX_ANSWER_MS} ms, < ${MAX_PEAK_MB} MB`,
    ok: !(outcome instanceof Error) && !failed && slowestMs < MAX_ANSWER_MS && peakMb < MAX_PEAK_MB,
  };
}

/** `sql` runs a statement on the server's database from a second connection, and gives its rows. */
async function startServer({ settings, stdout, postgresql }) {
  const folder = scratchFolder();
  const database = postgresql ? await startPostgresql() : undefined;
  if (database) afterwards(database.remove);
  const common = { BCRYPT_COST: 4, ACCESS_TOKEN_TTL: '1h', DATABASE_URL: database?.url };
  const server = await serve({ ...common, ...settings }, folder, stdout);

  if (database) {
    const client = new pg.Client(database.url);
    await client.connect();
    afterwards(() => client.end());
    return { server, sql: async (text) => (await client.query(text)).rows };
  }
  const db = new Sqlite(databaseIn(folder));
  afterwards(() => db.close());
  db.pragma('cache_size = -500000');
  async function sql(text) {
    const statement = db.prepare(text);
    return statement.reader ? statement.all() : statement.run();
  }
  return { server, sql };
}

async function signUp({ call }, username) {
  const body = { username, password: PASSWORD };
  const { id } = await call('/auth/register', { body, status: 201 });
  return { id, body, ...(await call('/auth/login', { body })) };
}

const times = (count, work) => Promise.all(Array.from({ length: count }, work));

/** Sends the logins at once, and counts how they end: `200: 12, 503: 388`. */
async function logInAtOnce({ server, user, count }, patienceMs) {
  const ends = {};
  await times(count, async () => {
    const end = await server
      .call('/auth/login', { body: user.body, signal: AbortSignal.timeout(patienceMs) })
      .then(
        () => 200,
        (error) => error.status ?? 'left',
      );
    ends[end] = (ends[end] ?? 0) + 1;
  });
  return Object.entries(ends)
    .map(([end, amount]) => `${end}: ${whole(amount)}`)
    .join(', ');
}

function heldLock(scene) {
  return async () => {
    await scene.sql('BEGIN IMMEDIATE');
    const release = sleep(LOCK_MS).then(() => scene.sql('ROLLBACK'));
    const [ends] = await Promise.all([logInAtOnce(scene, 60_000), release]);
    return ends;
  };
}

function unreadLog({ server, count }) {
  const path = `/${'x'.repeat(4000)}`;
  let sent = 0;
  async function send() {
    while (sent++ < count)
      await server.call(path, { status: 401, signal: AbortSignal.timeout(10_000) });
  }
  return () =>
    times(10, send)
      .then(() => 'all answered')
      .finally(() => server.stdout.resume());
}

const numbersTo = (count) =>
  `WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${count})`;

const addSessions = ({ sql, user, count }) =>
  sql(`${numbersTo(count)}
    INSERT INTO "Session" (id, "userId", "createdAt", "lastUsedAt", "expiresAt", "accessExpiresAt")
    SELECT 'session-' || n, '${user.id}', ${PAST}, ${PAST}, ${FUTURE}, ${FUTURE} FROM numbers`);

/** Work that goes on after the answer is part of the fault, so this waits for the last session. */
async function untilSessionsAreGone({ sql }, startMs) {
  while ((await sql(`SELECT id FROM "Session" WHERE "createdAt" = ${PAST} LIMIT 1`)).length > 0) {
    if (performance.now() - startMs > MAX_WORK_MS) throw new Error('The sessions are still there.');
    await sleep(500);
  }
  return `gone after ${whole((performance.now() - startMs) / 1000)} s`;
}

async function sweep(scene) {
  const { sql } = scene;
  await addSessions(scene);
  await sql(`${numbersTo(TOKENS_PER_SESSION)}
    INSERT INTO RefreshToken (hash, sessionId, generation)
    SELECT hex(randomblob(22)), id, n FROM Session, numbers WHERE createdAt = ${PAST}`);
  await sql('PRAGMA wal_checkpoint(TRUNCATE)');
  return async () => {
    await sql(`UPDATE Session SET expiresAt = ${PAST}, accessExpiresAt = ${PAST}
      WHERE createdAt = ${PAST}`);
    return untilSessionsAreGone(scene, performance.now());
  };
}

async function disable(scene) {
  const { server, sql, user } = scene;
  const admin = await signUp(server, 'admin');
  await sql(`UPDATE "User" SET role = 'ADMIN' WHERE id = '${admin.id}'`);
  const { accessToken: token } = await server.call('/auth/login', { body: admin.body });
  await addSessions(scene);
  return async () => {
    const startMs = performance.now();
    // Not by fetch, which gives up on an answer after five minutes.
    const headers = { Authorization: `Bearer ${token}`, 'Content-Type': 'application/json' };
    const patch = request(`${server.url}/admin/users/${user.id}`, { method: 'PATCH', headers });
    const [answer] = await once(patch.end('{"disabled":true}'), 'response');
    if (answer.resume().statusCode !== 200) throw new Error(`It answered ${answer.statusCode}.`);
    await server.call('/auth/check', { token: user.accessToken, status: 401 });
    return untilSessionsAreGone(scene, startMs);
  };
}

function flood(scene) {
  return async () => {
    const ends = await logInAtOnce(scene, PATIENCE_MS);
    // Hashes for clients that have left would show as time that the server spends afterwards.
    const before = await scene.server.usage();
    await sleep(5000);
    const after = await scene.server.usage();
    return `${ends}; ${(after.cpuSeconds - before.cpuSeconds).toFixed(1)} s of CPU afterwards`;
  };
}
