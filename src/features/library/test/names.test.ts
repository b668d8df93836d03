import { startApp } from '../../../../test/support/app.js';

test('a blank name is refused, and one that is stored still lists', async () => {
  const app = await startApp();
  const admin = await app.signUpAdmin();
  const names = { firstName: ' ', lastName: 'Shelley' };
  await admin.post('/api/library/author', names).expect(400);
  const { id } = await app.services.db.author.create({ data: names });
  expect((await admin.get('/api/library/author').expect(200)).body.items).toEqual([
    { id, ...names },
  ]);
  await admin.post('/api/library/book', { name: '\t', isbn: '1', authorId: id }).expect(400);
});
