import { createPrivateKey } from 'node:crypto';
import { held, startOnReleasedData } from '../../../../test/support/released.js';
import { newPasskey } from './support.js';

test('a passkey of 0.1.0 logs in', async () => {
  const app = await startOnReleasedData();
  const { id, userHandle, privateKey } = held.passkey;
  const { body: options } = await app.post('/auth/passkeys/login/options');
  const key = createPrivateKey({ key: privateKey, format: 'jwk' });
  const { type, response } = newPasskey().get(options, { key });
  const credential = { id, rawId: id, type, response: { ...response, userHandle } };
  const { body } = await app.post('/auth/passkeys/login', { credential }).expect(200);
  expect(body.user.id).toBe(held.ids['ada@example.com']);
});
