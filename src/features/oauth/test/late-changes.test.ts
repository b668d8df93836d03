import { startWithWaitingRoom } from '../../../../test/support/waiting.js';

test('an admin who is disabled while her request waits gets no client secret', async () => {
  const app = await startWithWaitingRoom();
  const fields = { name: 'App', grants: ['client_credentials'], scopes: [] };
  const [eve, mallory] = [await app.signUpAdmin(), await app.signUpAdmin()];
  const { body } = await eve.post('/admin/clients', fields).expect(201);
  const before = await app.db.client.findMany();

  await app.expectTooLate(eve, eve.post('/admin/clients', fields));
  await app.expectTooLate(mallory, mallory.post(`/admin/clients/${body.clientId}/secret`, {}));
  expect(await app.db.client.findMany()).toEqual(before);
});
