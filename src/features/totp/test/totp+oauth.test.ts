import { PASSWORD as password, startApp } from '../../../../test/support/app.js';
import { enableTotp } from './support.js';

test('the password grant refuses an account that has a second factor', async () => {
  const app = await startApp();
  const admin = await app.signUpAdmin();
  const { body: client } = await admin.post('/admin/clients', {
    name: 'App',
    grants: ['password'],
    scopes: [],
  });
  const form = `${new URLSearchParams({ grant_type: 'password', username: admin.email, password })}`;
  const grant = () => app.post('/oauth/token', form).auth(client.clientId, client.clientSecret);
  await grant().expect(200);
  await enableTotp(app, admin);
  expect((await grant().expect(400)).body.error).toBe('invalid_grant');
});
