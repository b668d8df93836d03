import { PASSWORD, refused, startApp } from '../../../../test/support/app.js';
import { enableTotp } from './support.js';

test('new recovery codes take the password and a code, and replace the old ones', async () => {
  const app = await startApp();
  const ada = await app.signUp();
  const replace = (code, password = PASSWORD) =>
    ada.post('/auth/mfa/recovery-codes', { password, code });
  await replace('123456').expect(refused(404, 'not_found'));

  const { recoveryCodes: old, next } = await enableTotp(app, ada);
  expect((await replace(old[0], 'wrong')).body.reason).toBe('wrong_password');
  await replace('no code').expect(refused(401, 'invalid_mfa_code'));
  const { recoveryCodes } = (await replace(next()).expect(200)).body;
  expect(recoveryCodes).toHaveLength(10);

  await replace(old[0]).expect(refused(401, 'invalid_mfa_code'));
  await replace(recoveryCodes[0]).expect(200);
  expect((await ada.get('/auth/mfa')).body.recoveryCodesLeft).toBe(10);
  expect(await app.db.auditEvent.count({ where: { event: 'recovery_codes_replaced' } })).toBe(2);
});
