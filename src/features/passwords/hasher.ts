import { Semaphore } from 'async-mutex';
import { availableParallelism } from 'node:os';
import { Refusal } from '../../errors.js';
import { requireClientWaiting } from '../../http/visit.js';
import { hashPassword, isOutdated, verifyPassword } from './hash.js';

/** A job whose client `hasLeft` by its turn is refused, and costs no hashing. */
export interface Hasher {
  hash(password: string, hasLeft?: () => boolean): Promise<string>;
  /** Pass `null` for an account that is unknown or has no password: it takes just as long. */
  verify(password: string, stored: string | null, hasLeft?: () => boolean): Promise<boolean>;
  isOutdated(stored: string): boolean;
  /** The jobs that are running or waiting. */
  queued(): number;
  /** With this many queued, one more is refused. */
  maxQueued: number;
}

export const tooManyPasswords = (): Refusal =>
  new Refusal(
    'service_unavailable',
    'Too many passwords are waiting to be checked. Try again shortly.',
    {
      headers: { 'Retry-After': '5' },
    },
  );

/**
 * bcrypt shares Node's threads with file and DNS work, so it always leaves one of them free, and
 * turns work away rather than queue more than some ten seconds of it.
 */
export function createHasher(cost: number, poolSize: number): Hasher {
  const threads = Math.max(1, Math.min(availableParallelism(), poolSize - 1));
  const maxQueued = threads * Math.min(512, 2 ** (18 - cost));
  const free = new Semaphore(threads);
  let queued = 0;

  async function inTurn<T>(work: () => Promise<T>, hasLeft?: () => boolean): Promise<T> {
    if (queued >= maxQueued) throw tooManyPasswords();
    queued++;
    try {
      return await free.runExclusive(() => {
        requireClientWaiting(hasLeft);
        return work();
      });
    } finally {
      queued--;
    }
  }

  return {
    hash: (password, hasLeft) => inTurn(() => hashPassword(password, cost), hasLeft),
    verify: (password, stored, hasLeft) =>
      inTurn(() => verifyPassword(password, stored, cost), hasLeft),
    isOutdated: (stored) => isOutdated(stored, cost),
    queued: () => queued,
    maxQueued,
  };
}
