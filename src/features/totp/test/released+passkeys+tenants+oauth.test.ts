import { createPrivateKey } from 'node:crypto';
import { PASSWORD as password } from '../../../../test/support/app.js';
import { newPasskey } from '../../passkeys/test/support.js';
import { held, startOnReleasedData } from '../../../../test/support/released.js';
import { codeOf } from './support.js';

let app;
beforeEach(async () => (app = await startOnReleasedData()));

test('a second factor of 0.1.0 is asked for, and takes its codes', async () => {
  for (const code of [codeOf(held.totp.secret, app.clock.seconds), held.totp.recoveryCode]) {
    const { body } = await app.post('/auth/login', { email: 'bob@example.com', password });
    expect(body.reason).toBe('mfa_required');
    await app.post('/auth/mfa/verify', { mfaToken: body.mfaToken, code }).expect(200);
  }
});

test('a passkey of 0.1.0 logs in', async () => {
  const { id, userHandle, privateKey } = held.passkey;
  const { body: options } = await app.post('/auth/passkeys/login/options');
  const key = createPrivateKey({ key: privateKey, format: 'jwk' });
  const { type, response } = newPasskey().get(options, { key });
  const credential = { id, rawId: id, type, response: { ...response, userHandle } };
  const { body } = await app.post('/auth/passkeys/login', { credential }).expect(200);
  expect(body.user.id).toBe(held.ids['ada@example.com']);
});

test('a session of 0.1.0 stays in its tenant', async () => {
  const { body } = await app
    .post('/auth/refresh', { refreshToken: held.tenantRefreshToken })
    .expect(200);
  expect(app.loggedIn(body).claims).toMatchObject({ tenant: 'acme', tenant_role: 'OWNER' });
});

test('an OAuth client of 0.1.0 gets tokens, by its secret and by its refresh token', async () => {
  const { id, secret, refreshToken } = held.client;
  for (const form of [
    'grant_type=client_credentials',
    `grant_type=refresh_token&refresh_token=${refreshToken}`,
  ]) {
    const { body } = await app.post('/oauth/token', form).auth(id, secret).expect(200);
    expect(body.scope).toBe('resource.read');
  }
});
