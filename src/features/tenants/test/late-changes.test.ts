import { startWithWaitingRoom } from '../../../../test/support/waiting.js';

test('an owner whose sessions are ended while her request waits adds no member', async () => {
  const app = await startWithWaitingRoom();
  const bob = await app.signUp({ username: 'bob' });
  const eve = await app.signUp();
  await eve.post('/tenants', { slug: 'acme', name: 'Acme' }).expect(201);
  const other = await app.signUpAdmin();
  const answer = await app.whileWaiting(
    eve.post('/tenants/acme/members', { username: 'bob' }),
    () => other.delete(`/admin/users/${eve.id}/sessions`).expect(204),
  );
  expect([answer.status, answer.body.reason]).toEqual([401, 'jwt_revoked']);
  expect(await app.db.membership.count({ where: { userId: bob.id } })).toBe(0);
});
