import { held, startOnReleasedData } from '../../../../test/support/released.js';

test('a session of 0.1.0 stays in its tenant', async () => {
  const app = await startOnReleasedData();
  const { body } = await app
    .post('/auth/refresh', { refreshToken: held.tenantRefreshToken })
    .expect(200);
  expect(app.loggedIn(body).claims).toMatchObject({ tenant: 'acme', tenant_role: 'OWNER' });
});
