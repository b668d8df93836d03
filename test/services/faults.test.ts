import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually, PASSWORD as password, refused, SECRET, times } from '../support/app.js';
import { gatehouse, serve } from '../support/process.js';
import { afterTest, scratchFolder, scratchStores } from '../support/scratch.js';
import { findProgram, startPostgresql, startRedis } from '../support/servers.js';

const KILLS = Number(process.env.KILLS ?? 3);
const SECRETS = { JWT_SECRET: SECRET, ENCRYPTION_KEY: SECRET };
const [revoked, unavailable] = [refused(401, 'jwt_revoked'), refused(503, 'service_unavailable')];

const sqlite = () => ({ DATABASE_URL: `file:${join(scratchFolder(), 'test.db')}` });

let users = 0;
const register = (server, username = `user${++users}`) =>
  server.post('/auth/register', { username, password });
const logIn = (server, username, secret = password) =>
  server.post('/auth/login', { username, password: secret });

async function signUp(server) {
  const { body } = await register(server).expect(201);
  return {
    username: body.username,
    token: (await logIn(server, body.username).expect(200)).body.accessToken,
  };
}

test.each([
  ['SQLite', sqlite],
  ['PostgreSQL', scratchStores],
])(
  `on %s, ${KILLS} kills under write load lose nothing that was acknowledged`,
  async (name, storesOf) => {
    const env = { ...storesOf(), ...SECRETS, RATE_LIMIT_ENABLED: 'false', ACCESS_TOKEN_TTL: '1d' };
    const newPassword = `${password} again`;
    let checks = [];
    let checked = 0;

    async function write(server) {
      for (;;) {
        const { username } = (await register(server).expect(201)).body;
        checks.push((next) => register(next, username).expect(409));
        const { accessToken } = (await logIn(server, username).expect(200)).body;
        await server
          .as(accessToken)
          .post('/auth/password', { currentPassword: password, newPassword })
          .expect(204);
        checks.push((next) => logIn(next, username, newPassword).expect(200));
        await server.as(accessToken).post('/auth/logout').expect(204);
        checks.push((next) => next.as(accessToken).get('/auth/check').expect(revoked));
      }
    }

    for (let round = 0; round <= KILLS; round++) {
      const server = await serve({ env });
      for (const check of checks) await check(server);
      checked += checks.length;
      checks = [];
      if (round === KILLS) break;

      const writing = times(6, () => write(server).catch((error) => error.code ?? error.message));
      await eventually(() => expect(checks.length).toBeGreaterThan(20));
      await sleep((round * 37) % 100);
      await server.kill('SIGKILL');
      for (const end of await writing) expect(end).toMatch(/ECONNRESET|ECONNREFUSED|EPIPE/);
    }
    process.stderr.write(`${name}: ${checked} acknowledged writes found after ${KILLS} kills\n`);
  },
  60_000 + KILLS * 20_000,
);

async function expectOutageAndRecovery(server, store, { begin, end }) {
  const [ada, bob] = [await signUp(server), await signUp(server)];
  await server.as(ada.token).post('/auth/logout').expect(204);
  await server.get('/ready').expect(200);

  await begin();
  await sleep(1000);
  await register(server).expect(unavailable);
  await logIn(server, bob.username).expect(unavailable);
  await server.as(bob.token).post('/auth/logout').expect(unavailable);
  expect([401, 503]).toContain((await server.as(ada.token).get('/auth/check')).status);
  expect((await server.get('/ready').expect(unavailable)).body.detail).toContain(store);
  await server.get('/health').expect(200);

  await end();
  await eventually(() => server.get('/ready').expect(200));
  await server.as(ada.token).get('/auth/check').expect(revoked);
  await server.as(bob.token).get('/auth/profile').expect(200);
  await signUp(server);
}

test.each([
  ['database', startPostgresql, (url) => ({ DATABASE_URL: url })],
  ['Redis', startRedis, (url) => ({ ...sqlite(), REDIS_URL: url, TOKEN_INVALIDATOR: 'redis' })],
])(
  'with the %s server stopped: 503, no revoked token gets in, and it recovers by itself',
  async (store, start, settingsOf) => {
    const { url, remove, ...control } = await start();
    afterTest(remove);
    const env = { ...settingsOf(url), ...SECRETS };
    await expectOutageAndRecovery(await serve({ env }), store, {
      begin: control.stop,
      end: control.start,
    });

    await control.stop();
    const { status, stderr } = await gatehouse(['serve'], { env });
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/^[^\n]*_URL\) cannot .*ECONNREFUSED.*\n$/),
    ]);
  },
);

test('when the disk takes no more writes: 503, no revoked token gets in, and it recovers by itself', async () => {
  const server = await serve({ env: { ...sqlite(), ...SECRETS } });
  const limitFilesTo = (bytes) => () =>
    execFileSync(findProgram('prlimit', 'util-linux'), [
      `--pid=${server.pid}`,
      `--fsize=${bytes}:`,
    ]);
  await expectOutageAndRecovery(server, 'database', {
    begin: limitFilesTo(0),
    end: limitFilesTo('unlimited'),
  });
});
