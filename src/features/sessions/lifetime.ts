import type { Config } from '../../config.js';
import { addSeconds } from '../../platform/clock.js';
import type { Session } from '../../platform/database.js';

export type Lifetimes = Pick<Config, 'ACCESS_TOKEN_TTL' | 'REFRESH_TOKEN_TTL' | 'SESSION_MAX_AGE'>;

/** What an OAuth client gets, when it holds a user's session in their place. */
export interface ClientTerms {
  clientId: string;
  scope: string;
  audience?: string;
  lifetimes: Lifetimes;
}

/** When the tokens that a session gets now will expire. Neither outlives its maximum age. */
export function sessionTimes(
  lifetimes: Lifetimes,
  createdAt: Date,
  now: Date,
): Pick<Session, 'accessExpiresAt' | 'expiresAt'> {
  const secondsLeft = lifetimes.SESSION_MAX_AGE - (now.getTime() - createdAt.getTime()) / 1000;
  return {
    accessExpiresAt: addSeconds(now, Math.min(lifetimes.ACCESS_TOKEN_TTL, secondsLeft)),
    expiresAt: addSeconds(now, Math.min(lifetimes.REFRESH_TOKEN_TTL, secondsLeft)),
  };
}
