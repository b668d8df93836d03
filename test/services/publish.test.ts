import { Redis } from 'ioredis';
import { publishBlacklist } from '../../src/features/sessions/publish.js';
import { redisBlacklist } from '../../src/guards/index.js';
import { startApp } from '../support/app.js';
import { afterTest } from '../support/scratch.js';
import { startRedis } from '../support/servers.js';

test('Redis counts as whole only with every entry, each for its lifetime and the leeway', async () => {
  const server = await startRedis();
  const redis = new Redis(server.url);
  afterTest(() => (redis.disconnect(), server.remove()));
  const { services, db, clock } = await startApp({ JWT_LEEWAY: '100' });
  const reader = redisBlacklist((keys) => redis.mget(keys));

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
