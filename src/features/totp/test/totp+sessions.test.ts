import { PASSWORD as password, refused, startApp } from '../../../../test/support/app.js';
import { enableTotp } from './support.js';

test("ending everyone's sessions ends a login that waits for its code", async () => {
  const app = await startApp();
  const [ada, admin] = [await app.signUp({ emailVerified: true }), await app.signUpAdmin()];
  const totp = await enableTotp(app, ada);
  const logIn = async () => (await app.post('/auth/login', { email: ada.email, password })).body;
  const verify = ({ mfaToken }) => app.post('/auth/mfa/verify', { mfaToken, code: totp.next() });

  const waiting = await logIn();
  await admin.delete('/admin/sessions').expect(204);
  await verify(waiting).expect(refused(401, 'invalid_credentials'));
  await verify(await logIn()).expect(200);
});
