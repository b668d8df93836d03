import { startApp } from '../../../../test/support/app.js';

test('a tenant is found as it was typed, and its name cannot be blank', async () => {
  const ada = await (await startApp()).signUp();
  await ada.post('/tenants', { slug: 'Beta', name: '  ' }).expect(400);
  await ada.post('/tenants', { slug: 'Beta', name: 'Beta' }).expect(201);
  const { body } = await ada.get('/tenants/Beta/members').expect(200);
  expect(body.items).toEqual([expect.objectContaining({ userId: ada.id })]);
  await ada.delete('/tenants/BETA').expect(204);
});
