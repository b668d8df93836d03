import { refused, startApp } from '../../../../test/support/app.js';
import { addPasskey } from '../../passkeys/test/support.js';
import { enableTotp } from './support.js';

test('a passkey stands in for the second factor only with user verification', async () => {
  const app = await startApp();
  const ada = await app.signUp();
  const [passkey, totp] = [await addPasskey(app, ada), await enableTotp(app, ada)];
  await app.post('/auth/passkeys/login', await passkey.answer()).expect(200);
  const { body } = await app
    .post('/auth/passkeys/login', await passkey.answer({ verified: false }))
    .expect(refused(401, 'mfa_required'));
  await app.post('/auth/mfa/verify', { mfaToken: body.mfaToken, code: totp.next() }).expect(200);
});
