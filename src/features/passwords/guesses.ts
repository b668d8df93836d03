import { Mutex } from 'async-mutex';
import { rateLimited, type Limit, type Limiter } from '../../http/limiter.js';
import { networkOf } from '../../http/visit.js';

// Failures only: a right guess gets its tokens back.
const PER_PAIR: Limit = { burst: 10, perMinute: 0.2 };
const PER_ADDRESS: Limit = { burst: 100, perMinute: 10 };
const PER_ACCOUNT: Limit = { burst: 50, perMinute: 1 };

export interface Guesser {
  /** The user's id, or the name that was tried if there is no such user. */
  account: string;
  ip: string | undefined;
}

/** Runs a check of a secret under the limits on guessing. Whatever is falsy is a wrong guess. */
export type LimitGuesses = <T>(guesser: Guesser, check: () => Promise<T>) => Promise<T>;

/** The guesses of this process that want a token of one bucket, or hold one. */
interface Line {
  turns: Mutex;
  holders: Set<Promise<void>>;
  length: number;
}

/** Says whether the guess was wrong, which is what makes its token stay spent. */
type Settle = (isWrong: boolean) => Promise<void>;

export function limitGuesses(
  limiter: Limiter,
  isFamiliar: (guesser: Guesser) => Promise<boolean>,
): LimitGuesses {
  const lines = new Map<string, Line>();

  /** Checks under way hold tokens that they may give back, so a refusal waits for them first. */
  async function take(key: string, limit: Limit): Promise<Settle> {
    const line = lines.get(key) ?? { turns: new Mutex(), holders: new Set(), length: 0 };
    lines.set(key, line);
    line.length++;
    const leave = () => --line.length === 0 && lines.delete(key);
    let finish = (): void => {};
    const finished = new Promise<void>((resolve) => (finish = resolve));

    try {
      await line.turns.runExclusive(async () => {
        for (;;) {
          const holders = [...line.holders];
          const waitSeconds = await limiter(key, limit);
          if (waitSeconds === 0) return void line.holders.add(finished);
          if (holders.length === 0) throw rateLimited(waitSeconds);
          await Promise.race(holders);
        }
      });
    } catch (error) {
      leave();
      throw error;
    }

    return async (isWrong) => {
      if (!isWrong) await limiter(key, limit, -1).catch(() => {});
      line.holders.delete(finished);
      leave();
      finish();
    };
  }

  return async (guesser, check) => {
    const network = networkOf(guesser.ip);
    const held: Settle[] = [];
    let isWrong = false;
    try {
      // Tokens are taken before the check, so that guesses which arrive at once are all counted.
      held.push(await take(`guess:pair:${network}:${guesser.account}`, PER_PAIR));
      held.push(await take(`guess:address:${network}`, PER_ADDRESS));
      try {
        held.push(await take(`guess:account:${guesser.account}`, PER_ACCOUNT));
      } catch (error) {
        // Or anyone with a few addresses could lock the owner out.
        if (!(await isFamiliar(guesser))) throw error;
      }
      const result = await check();
      isWrong = !result;
      return result;
    } finally {
      await Promise.all(held.map((settle) => settle(isWrong)));
    }
  };
}
