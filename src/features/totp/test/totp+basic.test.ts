import { PASSWORD, refused, startApp } from '../../../../test/support/app.js';
import { enableTotp } from './support.js';

test('Basic refuses an account from the moment that it has a second factor', async () => {
  const app = await startApp({ BASIC_AUTH_ENABLED: 'true' }, { documented: false });
  const ada = await app.signUp();
  await app.get('/auth/check').auth(ada.email, PASSWORD).expect(200);
  await enableTotp(app, ada);
  const { body } = await app
    .get('/auth/check')
    .auth(ada.email, PASSWORD)
    .expect(refused(401, 'mfa_required'));
  expect(body).not.toHaveProperty('mfaToken');
});
