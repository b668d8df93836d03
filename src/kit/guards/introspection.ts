import { LRUCache } from 'lru-cache';
import { systemClock, type Clock } from '../clock.js';
import { fetchWithin } from '../fetch.js';
import { parseAnswer } from '../json.js';
import type { Invalidator } from './invalidator.js';

const LIMITS = { timeoutMs: 3000, maxBytes: 64 * 1024 };
const MAX_CACHED_CHARACTERS = 8_000_000;

export interface IntrospectionOptions {
  /** The issuer's endpoint, such as `https://auth.example.com/oauth/introspect`. */
  url: string | URL;
  clientId: string;
  clientSecret: string;
  /** How long an answer is believed, and so how long a logout takes to hold here. Defaults to 5. */
  cacheSeconds?: number;
  clock?: Clock;
}

/** Asks the issuer about each token (RFC 7662). */
export function introspection(options: IntrospectionOptions): Invalidator {
  const { url, clientId, clientSecret, cacheSeconds = 5, clock = systemClock } = options;
  const Authorization = `Basic ${btoa([clientId, clientSecret].map(encodeURIComponent).join(':'))}`;
  const answers = new LRUCache<string, { isActive: Promise<boolean>; askedAtMs: number }>({
    maxSize: MAX_CACHED_CHARACTERS,
    sizeCalculation: (_answer, token) => token.length,
  });

  async function ask(token: string): Promise<boolean> {
    const request = {
      method: 'POST',
      headers: { Authorization },
      body: new URLSearchParams({ token }),
    };
    const { status, text } = await fetchWithin(LIMITS, url, request);
    const active: unknown = status === 200 ? Object(parseAnswer(text)).active : undefined;
    if (typeof active !== 'boolean')
      throw new Error(`The introspection endpoint answered ${status}`);
    return active;
  }

  return {
    async isInvalidated(_names, { token }) {
      const nowMs = clock().getTime();
      let answer = answers.get(token);
      if (!answer || Math.abs(nowMs - answer.askedAtMs) >= cacheSeconds * 1000) {
        answer = { isActive: ask(token), askedAtMs: nowMs };
        answers.set(token, answer);
        answer.isActive.catch(() => answers.delete(token));
      }
      return !(await answer.isActive);
    },
    invalidate() {
      throw new Error('Only the issuer can end its tokens');
    },
  };
}
