import { held, startOnReleasedData } from '../../../../test/support/released.js';

test('an OAuth client of 0.1.0 gets tokens, by its secret and by its refresh token', async () => {
  const app = await startOnReleasedData();
  const { id, secret, refreshToken } = held.client;
  for (const form of [
    'grant_type=client_credentials',
    `grant_type=refresh_token&refresh_token=${refreshToken}`,
  ]) {
    const { body } = await app.post('/oauth/token', form).auth(id, secret).expect(200);
    expect(body.scope).toBe('resource.read');
  }
});
