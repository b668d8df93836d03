import { addSeconds, systemClock, type Clock } from '../platform/clock.js';
import { keepFresh } from '../platform/fresh.js';
import type { Invalidation, Invalidator } from './invalidator.js';

const MAX_LAG_MS = 800;
const FORGET_EVERY_MS = 5 * 60_000;

export interface BlacklistStore {
  add(entries: readonly Invalidation[]): Promise<void>;
  /** The next entries after `id`, in order. Ids must become visible in that order too. */
  after(id: number): Promise<(Invalidation & { id: number })[]>;
}

export interface BlacklistOptions {
  /** The verifier's: a token outlives its `exp` by this much. */
  leewaySeconds?: number;
  clock?: Clock;
}

/** Stores its entries, and answers from a copy in memory that follows the store within a second. */
export function blacklist(store: BlacklistStore, options: BlacklistOptions = {}): Invalidator {
  const { leewaySeconds = 0, clock = systemClock } = options;
  // Whole minutes, rounded up, are small integers, which a Map holds without boxing them.
  const expiryMinutes = new Map<string, number>();
  const minuteOf = (date: Date) => Math.ceil(date.getTime() / 60_000);
  let lastId = 0;
  let forgotAtMs = 0;

  function remember({ name, expiresAt }: Invalidation): void {
    expiryMinutes.set(name, Math.max(minuteOf(expiresAt), expiryMinutes.get(name) ?? 0));
  }

  function forgetExpired(now: Date): void {
    forgotAtMs = now.getTime();
    const cutOff = minuteOf(addSeconds(now, -leewaySeconds));
    expiryMinutes.forEach((minute, name) => minute < cutOff && expiryMinutes.delete(name));
  }

  async function catchUp(): Promise<void> {
    for (let page = await store.after(lastId); page.length > 0; page = await store.after(lastId)) {
      for (const entry of page) {
        remember(entry);
        lastId = entry.id;
      }
    }
    if (clock().getTime() - forgotAtMs > FORGET_EVERY_MS) forgetExpired(clock());
  }

  const untilFresh = keepFresh(catchUp, MAX_LAG_MS, clock);

  return {
    isInvalidated(names) {
      const look = () => names.some((name) => expiryMinutes.has(name));
      return untilFresh()?.then(look) ?? look();
    },
    async invalidate(entries) {
      await store.add(entries);
      entries.forEach(remember);
    },
  };
}
