import { decodeJwt, jwtVerify } from 'jose';
import { invalid, ISSUER, refused, startApp } from '../../../../test/support/app.js';
import { pem, rsa, secret } from '../../../../test/support/keys.js';

const { privateKey, publicKey } = rsa();
const claims = { sub: 'bob' };

let app;
beforeEach(async () => {
  app = await startApp();
});

test('a new secret signs and verifies, and opens nothing here', async () => {
  const { text: symkey } = await app.get('/token-service/key').expect(200);
  const { text: token } = await app
    .post('/token-service/token', {
      claims: { ...claims, aud: 'gateway' },
      symkey,
      algorithm: 'HS512',
    })
    .expect(200);
  const { body } = await app.post('/token-service/verify', { token, symkey }).expect(200);
  const iat = app.clock.seconds;
  expect(body).toEqual({
    sub: 'bob',
    aud: 'gateway',
    iss: ISSUER,
    iat,
    exp: iat + 900,
    jti: expect.any(String),
  });

  await app.as(token).get('/auth/check').expect(401);
  await app
    .post('/token-service/verify', { token, symkey: secret() })
    .expect(refused(401, 'jwt_wrong_signature'));
  app.clock.advance(900);
  await app.post('/token-service/verify', { token, symkey }).expect(refused(401, 'jwt_expired'));
});

test('a PEM works as a file and as a field, and given claims are kept', async () => {
  const given = { iss: 'me', jti: '1', iat: 5, exp: app.clock.seconds + 99 };
  const { text: token } = await app
    .post('/token-service/token')
    .field({ claims: JSON.stringify(given), algorithm: 'PS384', symkey: '' })
    .attach('asymkey', Buffer.from(pem(privateKey)), 'key.pem')
    .expect(200);
  expect((await jwtVerify(token, publicKey, { algorithms: ['PS384'] })).payload).toEqual(given);
  await app
    .post('/token-service/verify')
    .field({ token, asymkey: pem(publicKey) })
    .expect(200, decodeJwt(token));
});

test.each([
  ['no key', { claims }, 'symkey'],
  ['two keys', { claims, symkey: secret(), asymkey: pem(privateKey) }, 'asymkey'],
  ['a weak secret', { claims, symkey: 'short' }, 'symkey'],
  ['a PEM for a secret', { claims, symkey: pem(privateKey) }, 'symkey'],
  ['a secret for a PEM', { claims, asymkey: secret() }, 'asymkey'],
  ['a public key', { claims, asymkey: pem(publicKey) }, 'asymkey'],
  ['claims that are no JSON', { claims: '{', symkey: secret() }, 'claims'],
  [
    'claims nested too deep',
    { claims: `{"a":${'['.repeat(40_000)}${']'.repeat(40_000)}}`, symkey: secret() },
    'claims',
  ],
])('signing with %s names the field', async (_what, body, field) => {
  await app.post('/token-service/token', body).expect(invalid(field));
});

test('a large upload is refused, and the service can be turned off', async () => {
  await app
    .post('/token-service/token')
    .attach('asymkey', Buffer.alloc(110_000), 'a')
    .expect(refused(413, 'payload_too_large'));
  const production = {
    NODE_ENV: 'production',
    PUBLIC_URL: ISSUER,
    TRUST_PROXY: 'false',
    BCRYPT_COST: '10',
  };
  for (const settings of [{ TOKEN_SERVICE_ENABLED: 'false' }, production]) {
    await (await app.twin(settings)).get('/token-service/key').expect(401);
  }
});

test('claims in a form field may have 100 levels, and more are refused by name', async () => {
  const signNested = (levels) =>
    app.post('/token-service/token').field({
      claims: `{"a":${'['.repeat(levels - 1)}${']'.repeat(levels - 1)}}`,
      symkey: secret(),
    });
  await signNested(100).expect(200);
  for (const levels of [101, 40_000])
    await signNested(levels)
      .expect(invalid('claims'))
      .expect(/limit of 100 levels/);
});
