import { Redis } from 'ioredis';
import { decodeProtectedHeader } from 'jose';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from 'pg';
import { redisBlacklist } from '../../src/kit/guards/index.js';
import { rateLimit } from '../../src/index.js';
import { openDatabase } from '../../src/core/platform/database.js';
import { migratePostgresql } from '../../src/core/platform/postgresql.js';
import {
  eventually,
  PASSWORD as password,
  refused,
  SECRET,
  startApp,
  tally,
  times,
} from '../support/app.js';
import { startSmtp } from '../support/mail.js';
import { gatehouse, launch, serve, TSX } from '../support/process.js';
import { afterTest, scratchStores } from '../support/scratch.js';

const revoked = refused(401, 'jwt_revoked');

test('two processes that start at once on an empty database behave as one server', async () => {
  const smtp = await startSmtp();
  const env = {
    ...scratchStores(),
    JWT_ALGORITHM: 'ES256',
    ENCRYPTION_KEY: SECRET,
    SMTP_URL: smtp.url,
  };
  const servers = await times(2, () => serve({ env }));
  const [a, b] = servers;
  const emails = [...'abcdefghij'].map((name) => `${name}@example.com`);
  await times(10, (i) =>
    servers[i % 2].post('/auth/register', { email: emails[i], password }).expect(201),
  );
  const logIn = async (server) =>
    (await server.post('/auth/login', { email: emails[0], password }).expect(200)).body;

  const { accessToken, refreshToken } = await logIn(a);
  const refreshes = await times(20, (i) => servers[i % 2].post('/auth/refresh', { refreshToken }));
  expect([tally(refreshes), new Set(refreshes.map(({ body }) => body.refreshToken)).size]).toEqual([
    { 200: 20 },
    1,
  ]);

  await b.as(accessToken).get('/auth/check').expect(200);
  await a.as(accessToken).post('/auth/logout').expect(204);
  await sleep(1000);
  await b.as(accessToken).get('/auth/check').expect(revoked);

  const { kid } = JSON.parse((await gatehouse(['keys', 'rotate'], { env })).stdout);
  await sleep(2000);
  for (const server of servers)
    expect(decodeProtectedHeader((await logIn(server)).accessToken).kid).toBe(kid);

  const guesses = await times(20, (i) =>
    servers[i % 2].post('/auth/login', { email: emails[1], password: 'wrong' }),
  );
  expect(tally(guesses)).toEqual({ invalid_credentials: 10, rate_limited: 10 });
  await eventually(() => expect(smtp.inbox.map(({ to }) => to).sort()).toEqual(emails));
});

test('another service reads logouts from Redis, which is refilled when it is emptied', async () => {
  const app = await startApp();
  const redis = new Redis(app.env.REDIS_URL);
  afterTest(() => redis.disconnect());
  const isInvalidated = ({ claims }) =>
    redisBlacklist((keys) => redis.mget(keys)).isInvalidated([`sid:${claims.sid}`]);
  const [ada, bob] = [await app.signUp(), await app.signUp()];
  await ada.post('/auth/logout').expect(204);

  async function empty() {
    const { keyPrefix } = redis.options;
    await redis.eval(
      "return redis.call('DEL', unpack(redis.call('KEYS', ARGV[1])))",
      0,
      `${keyPrefix}*`,
    );
  }
  for (const next of [empty, () => app.stop().then(empty)]) {
    await eventually(async () =>
      expect([await isInvalidated(ada), await isInvalidated(bob)]).toEqual([true, false]),
    );
    expect(await redis.ttl(`gatehouse:invalidated:sid:${ada.claims.sid}`)).toBeGreaterThan(800);
    await next();
  }
  await expect(isInvalidated(ada)).rejects.toThrow('does not hold the whole blacklist');
});

test('backup points to pg_dump', async () => {
  expect(await gatehouse(['backup', 'copy.db'], { env: scratchStores() })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('pg_dump'),
  });
});

async function query(url, sql) {
  const client = new Client(url);
  await client.connect();
  return (
    await client.query(sql, [new URL(url).searchParams.get('schema')]).finally(() => client.end())
  ).rows;
}

test("PostgreSQL's migrations give the tables, columns, keys and indexes of the schema", async () => {
  const script =
    "import { missingPostgresqlSql } from './scripts/schema-diff.js'; console.log(await missingPostgresqlSql(undefined, true));";
  const { stdout: sql } = await launch(['--import', TSX, '--input-type=module', '--eval', script], {
    cwd: '.',
  }).exited;
  const [migrated, direct] = [scratchStores().DATABASE_URL, scratchStores().DATABASE_URL];
  await migratePostgresql(migrated);
  await migratePostgresql(direct, [{ name: 'all', sql }]);

  const describe = (url) =>
    query(
      url,
      `SELECT replace(line, $1::text, '') AS line FROM (
        SELECT concat_ws(' ', table_name, column_name, data_type, is_nullable, column_default, collation_name) AS line
          FROM information_schema.columns WHERE table_schema = $1
        UNION SELECT indexdef FROM pg_indexes WHERE schemaname = $1
        UNION SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace = $1::regnamespace
      ) AS lines ORDER BY 1`,
    );
  expect((await describe(direct)).length).toBeGreaterThan(80);
  expect(await describe(migrated)).toEqual(await describe(direct));
});

test('a migration that fails changes nothing, and one that was edited stops the start', async () => {
  const url = scratchStores().DATABASE_URL;
  const first = { name: '1_first', sql: 'CREATE TABLE kept ()' };
  await expect(
    migratePostgresql(url, [first, { name: '2_bad', sql: 'CREATE TABLE half (); nonsense' }]),
  ).rejects.toThrow(/2_bad: syntax error/);
  expect(
    await query(url, 'SELECT tablename FROM pg_tables WHERE schemaname = $1 ORDER BY 1'),
  ).toEqual([{ tablename: '_prisma_migrations' }, { tablename: 'kept' }]);
  await expect(migratePostgresql(url, [{ ...first, sql: '' }])).rejects.toThrow(
    '1_first: it was edited',
  );
});

test('a write is stored although the transaction before it on its connection timed out', async () => {
  const url = scratchStores().DATABASE_URL;
  const db = await openDatabase(`${url}&connection_limit=1&query_timeout=1000`);
  afterTest(() => db.$disconnect());
  await expect(db.$transaction((tx) => tx.$executeRaw`SELECT pg_sleep(2.5)`)).rejects.toThrow(
    /timeout|timed out/i,
  );
  await db.lock.create({ data: { name: 'kept' } });
  const { searchParams } = new URL(url);
  expect(
    await query(url, `SELECT name FROM ${searchParams.get('schema')}."Lock" WHERE name <> $1`),
  ).toEqual([{ name: 'kept' }]);
});

test('the limit of a plain route is shared between instances', async () => {
  const plain = (express, { limiter }) =>
    express.get('/plain', rateLimit(limiter, { burst: 1, perMinute: 1 }), (_req, res) => res.end());
  const app = await startApp({}, { plain });
  await (await app.holding()).get('/plain').expect(200);
  await (await (await app.twin()).holding()).get('/plain').expect(refused(429, 'rate_limited'));
});
