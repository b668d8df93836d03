import type { Invalidator } from './invalidator.js';

/** There for as long as Redis is known to hold every entry. */
export const COMPLETE_KEY = 'gatehouse:invalidated-complete';

export const entryKey = (name: string): string => `gatehouse:invalidated:${name}`;

/** Reads what an issuer with TOKEN_INVALIDATOR=redis publishes. Pass `(keys) => redis.mget(keys)`. */
export const redisBlacklist = (mget: (keys: string[]) => Promise<unknown[]>): Invalidator => ({
  async isInvalidated(names) {
    const [isComplete, ...entries] = await mget([COMPLETE_KEY, ...names.map(entryKey)]);
    // An emptied Redis would otherwise say that nothing was ever revoked.
    if (!isComplete) throw new Error('Redis does not hold the whole blacklist');
    return entries.some(Boolean);
  },
  invalidate() {
    throw new Error('Only the issuer can end its tokens');
  },
});
