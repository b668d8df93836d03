// For limits that count only failures. An attempt reserves a token before it runs, so that attempts
// which arrive at once are all counted, and gives the token back unless it failed.
import { Mutex } from 'async-mutex';
import { rateLimited, type Limit, type Limiter } from './limiter.js';

/** Ends a reservation. A failed attempt leaves its token spent. */
export type Release = (hasFailed: boolean) => Promise<void>;

/** Reserves one token of a bucket, or throws `rate_limited`. */
export type Reserve = (key: string, limit: Limit) => Promise<Release>;

/** This process's attempts on one bucket. */
interface Queue {
  /** One attempt at a time asks for a token, in the order of arrival. */
  turn: Mutex;
  /** For each attempt that holds a token, a promise of its end. */
  running: Set<Promise<void>>;
  /** The attempts that are waiting or running. */
  size: number;
}

export function reservations(limiter: Limiter): Reserve {
  const queues = new Map<string, Queue>();

  /** An empty bucket is no reason to refuse while a running attempt may still give a token back. */
  async function waitForToken(key: string, limit: Limit, queue: Queue): Promise<void> {
    for (;;) {
      // Read first, because an attempt may end while the limiter is answering.
      const running = [...queue.running];
      const waitSeconds = await limiter(key, limit);
      if (waitSeconds === 0) return;
      if (running.length === 0) throw rateLimited(waitSeconds);
      await Promise.race(running);
    }
  }

  return async (key, limit) => {
    const queue = queues.get(key) ?? { turn: new Mutex(), running: new Set(), size: 0 };
    queues.set(key, queue);
    queue.size++;

    let announceEnd = (): void => {};
    const ended = new Promise<void>((resolve) => (announceEnd = resolve));
    function leave(): void {
      queue.running.delete(ended);
      if (--queue.size === 0) queues.delete(key);
      announceEnd();
    }

    try {
      await queue.turn.runExclusive(async () => {
        await waitForToken(key, limit, queue);
        queue.running.add(ended);
      });
    } catch (error) {
      leave();
      throw error;
    }

    return async (hasFailed) => {
      // The attempt's work is done by now, so its answer must not fail over a token.
      if (!hasFailed) await limiter(key, limit, -1).catch(() => {});
      leave();
    };
  };
}
