import type { Clock } from '../platform/clock.js';
import { redisIsDown, type Redis } from '../platform/redis.js';
import { tokenMsOf, type Limiter } from './limiter.js';

// The same bucket as in memory, in one step, so that instances cannot both take the last token.
const TAKE = `
  local now, cost, burst = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
  local debt = math.max(0, (tonumber(redis.call('GET', KEYS[1])) or 0) - now) + cost
  if cost > 0 and debt > burst then return math.ceil((debt - burst) / 1000) end
  if debt > 0 then
    redis.call('SET', KEYS[1], string.format('%.3f', now + debt), 'PX', math.ceil(debt) + 60000)
  else
    redis.call('DEL', KEYS[1])
  end
  return 0`;

/** Shares the limits between instances. Without Redis it refuses: no limit would be no protection. */
export const redisLimiter =
  (redis: Redis, clock: Clock): Limiter =>
  async (key, limit, cost = 1) => {
    const tokenMs = tokenMsOf(limit);
    const args = [clock().getTime(), cost * tokenMs, limit.burst * tokenMs];
    return Number(await redis.eval(TAKE, 1, `gatehouse:limit:${key}`, ...args).catch(redisIsDown));
  };
