import { signatureCache } from '../../src/kit/jwt/cache.js';
import { createVerifier, importKey, sign } from '../../src/kit/jwt/index.js';
import { fakeClock, refused, SECRET, startApp } from '../support/app.js';

const key = importKey(SECRET);
const clock = fakeClock();
const tokenOf = (claims) =>
  sign({ sub: 'ada', iat: clock.seconds, exp: clock.seconds + 60, ...claims }, key);

/** A verifier that has `token` in its cache. */
async function knowing(token, options) {
  const verify = createVerifier({ keys: key, clock, ...options });
  await verify(token);
  expect((await verify(token)).claims).toBe((await verify(token)).claims);
  return verify;
}

describe('a token that is in the cache', () => {
  test('expires on time', async () => {
    const token = tokenOf();
    const verify = await knowing(token);
    clock.advance(60);
    await expect(verify(token)).rejects.toMatchObject({ reason: 'jwt_expired' });
  });

  test.each([
    ['withdrawn', []],
    ['replaced under its name', [importKey(`another ${SECRET}`)]],
  ])('is refused as soon as its key is %s', async (_how, later) => {
    let keys = [key];
    const token = tokenOf();
    const verify = await knowing(token, { keys: () => keys });
    keys = later;
    await expect(verify(token)).rejects.toMatchObject({ reason: 'jwt_wrong_signature' });
  });

  test('is refused as soon as its key is for another algorithm', async () => {
    let keys = key;
    const token = tokenOf();
    const verify = await knowing(token, { keys: () => keys });
    keys = { ...key, algorithm: 'HS512' };
    await expect(verify(token)).rejects.toMatchObject({ reason: 'jws_unsupported_by_application' });
  });

  test.each([{}, { exp: { present: true } }])(
    'is put to a predicate again, beside %j',
    async (others) => {
      let isWelcome = true;
      const token = tokenOf();
      const verify = await knowing(token, {
        claims: { ...others, sub: () => isWelcome },
      });
      isWelcome = false;
      await expect(verify(token)).rejects.toMatchObject({ reason: 'jwt_invalid_claim' });
    },
  );

  test('does not lend its signature to other claims', async () => {
    const token = tokenOf();
    const verify = await knowing(token);
    const forged = token.replace(/\..*\./, `.${tokenOf({ sub: 'root' }).split('.')[1]}.`);
    await expect(verify(forged)).rejects.toMatchObject({ reason: 'jwt_wrong_signature' });
  });

  test('cannot be changed for the next request', async () => {
    const token = tokenOf({ aud: 'api', realm: { roles: ['USER'] } });
    const verify = await knowing(token);
    const { claims, header, audience, expiresAt } = await verify(token);
    expect(() => (claims.sub = 'root')).toThrow('read only');
    expect(() => (header.alg = 'none')).toThrow('read only');
    expect(() => claims.realm.roles.push('ADMIN')).toThrow('not extensible');
    expect(() => audience.push('other')).toThrow('not extensible');
    expiresAt.setTime(0);
    expect((await verify(token)).expiresAt.getTime()).toBe(claims.exp * 1000);
  });

  test('ends with its logout', async () => {
    const ada = await (await startApp()).signUp();
    for (let count = 0; count < 3; count++) await ada.get('/auth/check').expect(200);
    await ada.post('/auth/logout').expect(204);
    await ada.get('/auth/check').expect(refused(401, 'jwt_revoked'));
  });

  test('gives each request a caller of its own', async () => {
    function toCaller(caller) {
      caller.authorities.push('extra');
      caller.sub += '!';
      return caller;
    }
    const bob = await (await startApp({}, { toCaller })).holding();
    for (let count = 0; count < 5; count++) {
      const { body } = await bob.get('/auth/check').expect(200);
      expect(body).toMatchObject({ sub: 'bob!', authorities: ['extra'] });
    }
  });
});

test('a token enters the cache at its second sighting, and is frozen from the first', async () => {
  const verify = createVerifier({ keys: key, clock });
  for (const token of [tokenOf({ n: null }), tokenOf({ n: 2 })]) {
    const sightings = [await verify(token), await verify(token), await verify(token)];
    expect(sightings.map(({ cached }) => cached)).toEqual([false, false, true]);
    const parts = sightings.flatMap(({ header, claims }) => [header, claims]);
    expect(parts.filter((part) => !Object.isFrozen(part))).toEqual([]);
  }
});

test('claims that are nested as deeply as a token allows are accepted', async () => {
  await knowing(tokenOf({ deep: JSON.parse('['.repeat(99) + ']'.repeat(99)) }));
});

test.each([
  [10_001, 20],
  [751, 8000],
])('the cache forgets the oldest of %d tokens of %d characters', (count, length) => {
  const cache = signatureCache();
  const texts = Array.from({ length: count }, (_, index) => `${index}`.padStart(length, '.'));
  for (const text of texts) {
    cache.offer({ text });
    cache.offer({ text });
  }
  expect(cache.get(texts[0])).toBeUndefined();
  expect(cache.get(texts[1])).toBeDefined();
});
