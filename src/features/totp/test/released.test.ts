import { PASSWORD as password } from '../../../../test/support/app.js';
import { held, startOnReleasedData } from '../../../../test/support/released.js';
import { codeOf } from './support.js';

test('a second factor of 0.1.0 is asked for, and takes its codes', async () => {
  const app = await startOnReleasedData();
  for (const code of [codeOf(held.totp.secret, app.clock.seconds), held.totp.recoveryCode]) {
    const { body } = await app.post('/auth/login', { email: 'bob@example.com', password });
    expect(body.reason).toBe('mfa_required');
    await app.post('/auth/mfa/verify', { mfaToken: body.mfaToken, code }).expect(200);
  }
});
