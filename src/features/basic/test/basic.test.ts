import { PASSWORD, refused, startApp, tally, times } from '../../../../test/support/app.js';
import { anyToken, post } from '../../../index.js';

const password = 'a: long wälk by the gate';
const wrong = refused(401, 'invalid_credentials');

let app, ada;
const call = (secret = password, path = '/auth/profile') => app.get(path).auth('Ada', secret);

beforeEach(async () => {
  const plain = (express) => express.get('/name', (req, res) => res.send(req.caller.name));
  app = await startApp({ BASIC_AUTH_ENABLED: 'true' }, { documented: false, plain });
  ada = await app.signUp({ username: 'ada', password });
});

test('Basic is accepted wherever a token is, only when enabled, and never from a form on another site', async () => {
  await call(password, '/name').expect(200, 'ada');
  await call(password, '/admin').expect(refused(403, 'access_denied'));
  await call('wrong')
    .expect(wrong)
    .expect('WWW-Authenticate', /^Basic/);
  for (const junk of ['!', btoa('ada'), btoa('\0:x')])
    await app
      .with({ Authorization: `Basic ${junk}` })
      .get('/auth/check')
      .expect(wrong);
  await call()
    .set({ 'Sec-Fetch-Site': 'cross-site', 'Sec-Fetch-Mode': 'navigate' })
    .expect(refused(401, 'jwt_missing_bearer_token'));
  app = await app.restart({ BASIC_AUTH_ENABLED: '' });
  await call().expect(refused(401, 'jwt_missing_bearer_token'));
});

test('bcrypt runs once a minute, however many requests come', async () => {
  const { hasher } = app.services;
  const { verify } = hasher;
  let runs = 0;
  hasher.verify = (...args) => (runs++, verify(...args));
  for (const expected of [1, 2]) {
    expect([tally(await times(20, () => call())), runs]).toEqual([{ 200: 20 }, expected]);
    app.clock.advance(60);
  }
});

test('a change of role, of password, and a disabling hold at once, also from another instance', async () => {
  const twin = await app.twin();
  const admin = twin.as((await app.signUpAdmin()).token);
  await call().expect(200);
  await admin.patch(`/admin/users/${ada.id}`, { role: 'ADMIN' }).expect(200);
  await call(password, '/admin').expect(200);
  await twin
    .post('/auth/password', { currentPassword: password, newPassword: PASSWORD })
    .auth('ada', password)
    .expect(204);
  await call().expect(wrong);
  await call(PASSWORD).expect(200);
  await admin.patch(`/admin/users/${ada.id}`, { disabled: true }).expect(200);
  await call(PASSWORD, '/').expect(refused(403, 'account_disabled'));
});

test("guesses share the login's limit, which the cache gives no way round", async () => {
  await call().expect(200);
  await times(5, () => app.post('/auth/login', { username: 'ada', password: 'wrong' }));
  expect(tally(await times(6, (i) => call(`guess ${i}`)))).toEqual({
    invalid_credentials: 5,
    rate_limited: 1,
  });
  await call().expect(refused(429, 'rate_limited'));
});

test('a request that is checked before and after its body is one login, via basic', async () => {
  let logins = 0;
  const large = { summary: '', access: anyToken, accepts: ['raw'], maxBytes: 1e6 };
  app = await startApp(app.env, {
    hooks: { beforeLogin: () => void logins++ },
    routes: () => [post('/large', large, ({ caller, res }) => res.send(caller.via))],
  });
  await app.post('/large', 'a').auth('ada', password).expect(200, 'basic');
  expect(logins).toBe(1);
});

test('a request changes nothing if its user was changed just after the password was checked', async () => {
  let meanwhile = () => {};
  const extraClaims = async (user) => {
    if (user.username === 'eve') await meanwhile();
    return {};
  };
  app = await startApp(app.env, { extraClaims });
  const eve = await app.signUpAdmin({ username: 'eve' });
  const admin = await app.signUpAdmin();
  meanwhile = () => admin.patch(`/admin/users/${eve.id}`, { role: 'USER' }).expect(200);

  await app
    .patch(`/admin/users/${ada.id}`, { role: 'ADMIN' })
    .auth('eve', PASSWORD)
    .expect(refused(401, 'jwt_revoked'));
  expect(await app.db.user.count({ where: { role: 'ADMIN' } })).toBe(1);
});
