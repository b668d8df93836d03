import { createHash } from 'node:crypto';
import { Refusal } from '../errors.js';
import type { JsonObject } from '../jwt/decode.js';
import type { Caller } from './caller.js';

export interface Invalidation {
  /** `sid:…`, `client_id:…`, `jti:…` or `sha256:…`. Never a token's text. */
  name: string;
  /** When the last token that it covers expires. Keep it until then, plus the leeway. */
  expiresAt: Date;
}

/** Ends tokens before they expire. */
export interface Invalidator {
  /** Whether any of a token's names was invalidated. Throw if you cannot know: that is a 503. */
  isInvalidated(names: readonly string[], caller: Caller): boolean | Promise<boolean>;
  invalidate(entries: readonly Invalidation[]): void | Promise<void>;
  /** Hears of each access token before its holder gets it. */
  onIssued?(claims: JsonObject): void | Promise<void>;
}

/** Stores nothing: a token lives until it expires. */
export const noop: Invalidator = { isInvalidated: () => false, invalidate: () => {} };

/** The names that a token can be invalidated under. The first is the one that a logout ends. */
export function namesOf({ claims, token, foreign }: Caller): [string, ...string[]] {
  // Another issuer's ids may be the same as ours, or as a third one's.
  const issuer = foreign ? `${String(claims.iss)}#` : '';
  const [first, ...others] = ['sid', 'jti', 'client_id']
    .filter((claim) => claims[claim] !== undefined)
    .map((claim) => `${claim}:${issuer}${String(claims[claim])}`);
  if (first && !first.startsWith('client_id:')) return [first, ...others];

  // Of the signed part only: one ECDSA signature can be turned into another.
  const signed = token.slice(0, token.lastIndexOf('.'));
  const hash = `sha256:${createHash('sha256').update(signed).digest('base64url')}`;
  return first ? [hash, first] : [hash];
}

export const invalidatorIsDown = (cause: unknown): Refusal =>
  new Refusal('service_unavailable', 'The record of logouts is out of reach. Try again.', {
    cause,
  });

export async function requireLive(
  invalidator: Invalidator,
  caller: Caller,
  names: readonly string[],
): Promise<void> {
  let isInvalidated: boolean;
  try {
    isInvalidated = await invalidator.isInvalidated(names, caller);
  } catch (cause) {
    throw invalidatorIsDown(cause);
  }
  if (isInvalidated) throw new Refusal('jwt_revoked', 'The token was revoked. Log in again.');
}
