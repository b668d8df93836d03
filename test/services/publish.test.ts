import { Redis } from 'ioredis';
import { publishBlacklist, spotCheck } from '../../src/core/auth/publish-blacklist.js';
import { checkToken } from '../../src/kit/guards/bearer.js';
import { redisBlacklist } from '../../src/kit/guards/index.js';
import { eventually, startApp } from '../support/app.js';
import { afterTest } from '../support/scratch.js';
import { startRedis } from '../support/servers.js';

async function ownRedis() {
  const server = await startRedis();
  const redis = new Redis(server.url);
  afterTest(() => (redis.disconnect(), server.remove()));
  return { redis, reader: redisBlacklist((keys) => redis.mget(keys)) };
}

test('Redis counts as whole only with every entry, each for its lifetime and the leeway', async () => {
  const { redis, reader } = await ownRedis();
  const { services, db, clock } = await startApp({ JWT_LEEWAY: '100' });

  // None, more than a page, and then one that comes later.
  let total = 0;
  for (const count of [0, 5001, 1]) {
    const expiresAt = new Date((clock.seconds + 900) * 1000);
    const data = Array.from({ length: count }, () => ({ name: `jti:${++total}`, expiresAt }));
    await db.invalidation.createMany({ data });
    await publishBlacklist(services, redis);
    expect(await redis.keys('gatehouse:invalidated:*')).toHaveLength(total);
    expect(await reader.isInvalidated([`jti:${total}`])).toBe(total > 0);
  }
  const ttl = await redis.ttl(`gatehouse:invalidated:jti:${total}`);
  expect([ttl > 950, ttl <= 1000]).toEqual([true, true]);
});

const NOT_WHOLE = 'does not hold the whole blacklist';

async function publishedLogout() {
  const [{ redis, reader }, app] = [await ownRedis(), await startApp()];
  const ada = await app.signUp();
  await ada.post('/auth/logout').expect(204);
  const publish = () => publishBlacklist(app.services, redis);
  await publish();
  const name = `sid:${ada.claims.sid}`;
  const isInvalidated = () => reader.isInvalidated([name]);
  return { app, redis, publish, isInvalidated, key: `gatehouse:invalidated:${name}` };
}

test.each(['volatile-ttl', 'volatile-lru'])(
  'after an eviction under %s, readers cannot know until the blacklist is whole again',
  async (policy) => {
    const { redis, publish, isInvalidated, key } = await publishedLogout();
    await redis.config('SET', 'maxmemory-policy', policy);
    await redis.config('SET', 'maxmemory', '1');
    await eventually(async () => expect(await redis.exists(key)).toBe(0));
    await redis.config('SET', 'maxmemory', '0');

    await expect(publish()).rejects.toThrow('noeviction');
    await expect(isInvalidated()).rejects.toThrow(NOT_WHOLE);
    await publish();
    expect(await isInvalidated()).toBe(true);
  },
);

test('an entry that Redis lost without counting it is found, and published again', async () => {
  const { app, redis, publish, isInvalidated, key } = await publishedLogout();
  const check = spotCheck(app.services, redis);
  await check();
  await redis.del(key);
  await expect(check()).rejects.toThrow('lost keys');
  await expect(isInvalidated()).rejects.toThrow(NOT_WHOLE);
  await publish();
  expect(await isInvalidated()).toBe(true);
});

test('a reader of Redis honours cut-offs, also where INFO is forbidden', async () => {
  const [{ redis, reader }, app] = [await ownRedis(), await startApp()];
  await redis.acl('SETUSER', 'default', '-info');
  async function outcomes(...logins) {
    await publishBlacklist(app.services, redis);
    const check = { verify: app.services.verify, invalidator: reader };
    const outcomeOf = ({ token }) =>
      checkToken(token, check).then(
        () => 'ok',
        ({ reason }) => reason,
      );
    return Promise.all(logins.map(outcomeOf));
  }
  const [ada, admin] = [await app.signUp(), await app.signUpAdmin()];
  await app.db.session.deleteMany();
  await ada.post('/auth/logout-all').expect(204);
  const later = await app.logIn(ada.email);
  expect(await outcomes(ada, later, admin)).toEqual(['jwt_revoked', 'ok', 'ok']);

  await admin.delete('/admin/sessions').expect(204);
  expect(await outcomes(admin, await app.logIn(admin.email))).toEqual(['jwt_revoked', 'ok']);
});
