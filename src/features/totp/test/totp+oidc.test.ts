import { signInAs, startWithProvider } from '../../oidc/test/support.js';
import { enableTotp } from './support.js';

test('an outside provider does not skip the second factor', async () => {
  const app = await startWithProvider();
  const totp = await enableTotp(app, await signInAs(app, 'ada'));
  const { outcome, token } = await signInAs(app, 'ada');
  expect(token).toBeUndefined();
  const mfaToken = new URLSearchParams(outcome).get('mfaToken');
  await app
    .post('/auth/mfa/verify', { mfaToken, code: totp.next() })
    .expect(200)
    .expect('Set-Cookie', /gatehouse_refresh/);
});
