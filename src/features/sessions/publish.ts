import { COMPLETE_KEY, entryKey } from '../../guards/redis-blacklist.js';
import type { Redis } from '../../platform/redis.js';
import type { Stores } from '../../services.js';
import { blacklistStore } from './blacklist-store.js';

export const PUBLISH_PAUSE_MS = 250;

// How long readers go on believing Redis after the last instance has stopped publishing.
const COMPLETE_MS = 3000;
const CURSOR_KEY = 'gatehouse:invalidated-up-to';

// Only if the cursor is where it was: Redis may have been emptied while the database was read.
const PUBLISH = `
  if (redis.call('GET', KEYS[1]) or '0') ~= ARGV[1] then return 0 end
  redis.call('SET', KEYS[1], ARGV[2])
  if #KEYS == 2 then redis.call('SET', KEYS[2], 1, 'PX', ${COMPLETE_MS}) return 1 end
  for i = 3, #KEYS do
    if tonumber(ARGV[i]) > math.max(0, redis.call('PTTL', KEYS[i])) then
      redis.call('SET', KEYS[i], 1, 'PX', ARGV[i])
    end
  end
  return 0`;

/** Copies to Redis what it lacks of the stored blacklist, which after a flush is everything. */
export async function publishBlacklist({ db, config, clock }: Stores, redis: Redis): Promise<void> {
  for (let isComplete = false; !isComplete;) {
    const cursor = Number(await redis.get(CURSOR_KEY));
    const entries = await blacklistStore(db).after(cursor);
    const keys = [CURSOR_KEY, COMPLETE_KEY, ...entries.map(({ name }) => entryKey(name))];
    const lifetimesMs = entries.map(
      ({ expiresAt }) => +expiresAt - +clock() + config.JWT_LEEWAY * 1000,
    );
    isComplete =
      1 ===
      (await redis.eval(
        PUBLISH,
        keys.length,
        ...keys,
        cursor,
        entries.at(-1)?.id ?? cursor,
        ...lifetimesMs,
      ));
  }
}
