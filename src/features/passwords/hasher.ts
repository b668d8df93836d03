import { Semaphore } from 'async-mutex';
import { availableParallelism } from 'node:os';
import { Refusal } from '../../errors.js';
import { hashPassword, isOutdated, verifyPassword } from './hash.js';

export interface Hasher {
  hash(password: string): Promise<string>;
  /** Pass `null` for an account that is unknown or has no password: it takes just as long. */
  verify(password: string, stored: string | null): Promise<boolean>;
  isOutdated(stored: string): boolean;
  /** The jobs that are running or waiting. */
  queued(): number;
}

/**
 * bcrypt shares Node's threads with file and DNS work, so it always leaves one of them free, and
 * turns work away rather than queue more than some ten seconds of it.
 */
export function createHasher(cost: number, poolSize: number): Hasher {
  const threads = Math.max(1, Math.min(availableParallelism(), poolSize - 1));
  const maxQueued = threads * Math.min(512, 2 ** (18 - cost));
  const free = new Semaphore(threads);
  let queued = 0;

  async function inTurn<T>(work: () => Promise<T>): Promise<T> {
    if (queued >= maxQueued) {
      const detail = 'Too many passwords are waiting to be checked. Try again shortly.';
      throw new Refusal('service_unavailable', detail, { headers: { 'Retry-After': '5' } });
    }
    queued++;
    return free.runExclusive(work).finally(() => queued--);
  }

  return {
    hash: (password) => inTurn(() => hashPassword(password, cost)),
    verify: (password, stored) => inTurn(() => verifyPassword(password, stored, cost)),
    isOutdated: (stored) => isOutdated(stored, cost),
    queued: () => queued,
  };
}
