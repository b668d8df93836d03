import { decodeProtectedHeader } from 'jose';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { PASSWORD as password, refused } from '../support/app.js';
import { serve } from '../support/process.js';
import {
  held,
  releasedFile,
  restoreReleasedDatabase,
  startOnReleasedData,
} from '../support/released.js';
import { scratchFolder } from '../support/scratch.js';

const { ids, session, loggedOut } = held;
const revoked = refused(401, 'jwt_revoked');
const refresh = (app, refreshToken) => app.post('/auth/refresh', { refreshToken });

test('the server starts on the .env and the database of 0.1.0, and signs with the same key', async () => {
  const cwd = scratchFolder();
  copyFileSync(releasedFile('env'), join(cwd, '.env'));
  const server = await serve({ cwd, env: { DATABASE_URL: await restoreReleasedDatabase() } });
  const { body } = await server.post('/auth/login', { username: 'ada', password }).expect(200);
  expect(body.user).toMatchObject({ name: 'Ada Löw', role: 'ADMIN', emailVerified: true });
  expect(decodeProtectedHeader(body.accessToken)).toEqual(
    decodeProtectedHeader(session.accessToken),
  );
});

test('its users log in, also two that have spellings of one address', async () => {
  const app = await startOnReleasedData();
  for (const email of ['eve@example.com', 'jo@bücher.example', 'jo@xn--bcher-kva.example'])
    expect((await app.logIn(email)).id).toBe(ids[email]);
});

test('its sessions go on, and what was logged out stays so', async () => {
  const app = await startOnReleasedData();
  for (const token of [session.accessToken, session.accessTokenOfRetiredKey])
    await app.as(token).get('/admin/users').expect(200);
  await refresh(app, session.refreshToken).expect(200);
  await app.with({ Cookie: held.cookie }).post('/auth/refresh', {}).expect(200);
  await app.as(loggedOut.accessToken).get('/auth/profile').expect(revoked);
  await refresh(app, loggedOut.refreshToken).expect(refused(401, 'invalid_refresh_token'));
});

test('its sessions can be ended, by a logout and by the replay of a refresh token', async () => {
  for (const end of [
    (app) => app.as(session.accessToken).post('/auth/logout').expect(204),
    (app) => refresh(app, session.replacedRefreshToken).expect(401),
  ]) {
    const app = await startOnReleasedData();
    await end(app);
    await app.as(session.accessToken).get('/auth/profile').expect(revoked);
  }
});

test('its open link works, and its queued mail goes out', async () => {
  const app = await startOnReleasedData();
  const mail = await app.mail();
  expect(mail).toMatchObject([{ to: 'ada@example.com' }]);
  const newPassword = 'another walk by the gate';
  for (const token of [held.resetToken, mail[0].token])
    await app.post('/auth/password/reset', { token, newPassword }).expect(204);
  for (const email of ['eve@example.com', 'ada@example.com'])
    await app.logIn(email, { password: newPassword });
});
