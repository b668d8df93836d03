import { blacklistStore } from '../../src/core/auth/blacklist.js';
import { noop } from '../../src/kit/guards/index.js';
import { PASSWORD as password, refused, startApp } from '../support/app.js';

const revoked = refused(401, 'jwt_revoked');
const unavailable = refused(503, 'service_unavailable');
const down = () => Promise.reject(new Error('down'));

test('a refresh token ends its own session and no other, on the record', async () => {
  const app = await startApp();
  const ada = await app.signUp();
  const elsewhere = await app.logIn(ada.email);
  await app.post('/auth/logout', { refreshToken: ada.refreshToken }).expect(204);
  await ada.get('/auth/check').expect(revoked);
  await elsewhere.get('/auth/check').expect(200);
  expect(await app.db.auditEvent.findMany({ where: { event: 'logout' } })).toMatchObject([
    { actorId: ada.id, subjectId: ada.id, ip: '127.0.0.1' },
  ]);
  await ada.post('/auth/logout').expect(revoked);
});

test("a logout lasts until the session's newest token has expired", async () => {
  const app = await startApp();
  const { refreshToken } = await app.signUp();
  app.clock.advance(800);
  const next = app.loggedIn((await app.post('/auth/refresh', { refreshToken })).body);
  await app.post('/auth/logout', { refreshToken }).expect(204);
  app.clock.advance(899);
  await next.get('/auth/check').expect(revoked);
});

test('a token that was signed elsewhere stays dead for as long as it or its siblings live', async () => {
  const app = await startApp();
  const { sid } = (await app.signUp()).claims;
  const lasting = (seconds, claims) => app.holding({ exp: app.clock.seconds + seconds, ...claims });
  const [long, longOfOurs] = [await lasting(7200, { jti: '1' }), await lasting(7200, { sid })];
  const [short, sibling] = [await lasting(60, { sid: 's' }), await lasting(900, { sid: 's' })];
  for (const bob of [long, longOfOurs, short]) await bob.post('/auth/logout').expect(204);

  app.clock.advance(899);
  await sibling.get('/auth/check').expect(revoked);
  app.clock.advance(6300);
  for (const bob of [long, longOfOurs]) await bob.get('/auth/check').expect(revoked);
});

test('an invalidator that is down fails a logout and a login, and neither passes for done', async () => {
  const invalidator = { ...noop };
  const app = await startApp({}, { invalidator });
  const ada = await app.signUp();
  Object.assign(invalidator, { isInvalidated: down, onIssued: down });
  await ada.post('/auth/logout', { refreshToken: ada.refreshToken }).expect(unavailable);
  await app.post('/auth/login', { email: ada.email, password }).expect(unavailable);
});

test("logout-all stops nobody else's login that is under way", async () => {
  const app = await startApp();
  const [ada, bob] = [await app.signUp(), await app.signUp()];
  await ada.post('/auth/logout-all').expect(204);
  expect(await app.db.user.findMany({ where: { sessionEpoch: 0 } })).toMatchObject([
    { id: bob.id },
  ]);
});

test('the blacklist is read in the order of its ids, whatever order they were stored in', async () => {
  const { db, clock } = await startApp();
  const data = [3, 1, 2].map((id) => ({ id, name: 'jti:a', expiresAt: clock() }));
  await db.invalidation.createMany({ data });
  expect((await blacklistStore(db).after(1)).map(({ id }) => id)).toEqual([2, 3]);
});
