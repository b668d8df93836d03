// A request may wait for the hasher or a lock. If its caller is put out meanwhile, it changes nothing.
import { PASSWORD as password, refused } from '../support/app.js';
import { startWithWaitingRoom } from '../support/waiting.js';

const NEW_ADMIN = { email: 'backdoor@example.com', password, role: 'ADMIN' };

test('an admin who is put out in any way while her request waits makes no admin', async () => {
  const app = await startWithWaitingRoom();
  const ways = {
    disabled: (eve, boss) => boss.patch(`/admin/users/${eve.id}`, { disabled: true }).expect(200),
    demoted: (eve, boss) => boss.patch(`/admin/users/${eve.id}`, { role: 'USER' }).expect(200),
    deleted: (eve, boss) => boss.delete(`/admin/users/${eve.id}`).expect(204),
    'logged out': (eve) => eve.post('/auth/logout').expect(204),
    'logged out everywhere': (eve) => eve.post('/auth/logout-all').expect(204),
    'everyone logged out': (_eve, boss) => boss.delete('/admin/sessions').expect(204),
  };
  for (const [way, putOut] of Object.entries(ways)) {
    const [eve, boss] = [await app.signUpAdmin(), await app.signUpAdmin()];
    const answer = await app.whileWaiting(eve.post('/admin/users', NEW_ADMIN), () =>
      putOut(eve, boss),
    );
    expect([way, answer.status]).toEqual([way, 401]);
    refused(401, 'jwt_revoked')(answer);
  }
  expect(await app.db.user.count({ where: { email: NEW_ADMIN.email } })).toBe(0);

  const eve = await app.signUpAdmin();
  expect((await app.whileWaiting(eve.post('/admin/users', NEW_ADMIN), () => {})).status).toBe(201);
});

test('no other change of a disabled admin goes through either', async () => {
  const app = await startWithWaitingRoom({ JWT_ALGORITHM: 'ES256' });
  const bob = await app.signUp();
  const { body: keys } = await app.get('/.well-known/jwks.json');
  for (const request of [
    (eve) => eve.patch(`/admin/users/${eve.id}`, { disabled: false }),
    (eve) => eve.patch(`/admin/users/${bob.id}`, { role: 'ADMIN' }),
    (eve) => eve.delete(`/admin/users/${bob.id}`),
    (eve) => eve.delete(`/admin/users/${bob.id}/sessions`),
    (eve) => eve.delete('/admin/sessions'),
    (eve) => eve.post('/admin/keys/rotate', { revoke: true }),
  ]) {
    const eve = await app.signUpAdmin();
    await app.expectTooLate(eve, request(eve));
    expect((await app.db.user.findUnique({ where: { id: eve.id } })).disabled).toBe(true);
  }
  expect((await bob.get('/auth/profile').expect(200)).body.role).toBe('USER');
  await app.get('/.well-known/jwks.json').expect(200, keys);
});
