import { Redis } from 'ioredis';
import { execFile } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { redisBlacklist } from '../../src/kit/guards/index.js';
import { backUp } from '../../src/core/platform/backup.js';
import { eventually, refused, startApp } from '../support/app.js';
import { afterTest, scratchFolder } from '../support/scratch.js';
import { findProgram } from '../support/servers.js';

const revoked = refused(401, 'jwt_revoked');

test('after a restore of SQLite, the steps of the manual leave no old token working', async () => {
  const [live, backup, restored] = ['live', 'backup', 'restored'].map((name) =>
    join(scratchFolder(), `${name}.db`),
  );
  let app = await startApp({ DATABASE_URL: `file:${live}` });
  const [admin, loggedOut] = [await app.signUpAdmin(), await app.signUp()];
  await backUp(`file:${live}`, backup);
  await loggedOut.post('/auth/logout-all').expect(204);
  const [later, newcomer] = [await app.logIn(loggedOut.email), await app.signUpAdmin()];

  copyFileSync(backup, restored);
  app.clock.advance(1);
  app = await app.restart({ DATABASE_URL: `file:${restored}` });
  await (await app.logIn(admin.email)).delete('/admin/sessions').expect(204);
  for (const { token, refreshToken } of [loggedOut, later, newcomer]) {
    await app.as(token).get('/auth/check').expect(revoked);
    await app.post('/auth/refresh', { refreshToken }).expect(401);
  }
  await (await app.logIn(loggedOut.email)).get('/auth/check').expect(200);
});

test('after a restore of PostgreSQL, running instances and Redis hear of new logouts', async () => {
  const app = await startApp();
  const other = await app.twin();
  const redis = new Redis(app.env.REDIS_URL);
  afterTest(() => redis.disconnect());
  const reader = redisBlacklist((keys) => redis.mget(keys));

  async function logOutAndSeeItSpread(user) {
    await user.post('/auth/logout').expect(204);
    app.clock.advance(1);
    await other.as(user.token).get('/auth/check').expect(revoked);
    await eventually(async () =>
      expect(await reader.isInvalidated([`sid:${user.claims.sid}`])).toBe(true),
    );
  }

  const users = [await app.signUp(), await app.signUp(), await app.signUp()];
  const [url, schema] = app.env.DATABASE_URL.split('?schema=');
  const dump = join(scratchFolder(), 'gatehouse.dump');
  const run = (program, ...args) =>
    promisify(execFile)(findProgram(program, 'postgresql'), ['--dbname', url, ...args]);
  await run('pg_dump', '--format=custom', '--schema', schema, '--file', dump);
  await logOutAndSeeItSpread(users[0]);
  await logOutAndSeeItSpread(users[1]);

  await run('pg_restore', '--clean', '--if-exists', '--single-transaction', dump);
  await logOutAndSeeItSpread(users[2]);
});
