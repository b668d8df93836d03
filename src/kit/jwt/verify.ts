import { fromSeconds, nowMsOf, systemClock, type Clock } from '../clock.js';
import { Refusal } from '../errors.js';
import { andThen, type Eventually } from '../eventually.js';
import { freezeDeep } from '../json.js';
import { isAlgorithm, type Algorithm } from './algorithms.js';
import { tokenCache, type Signed } from './cache.js';
import { checkClaims, checkTimes } from './claims.js';
import { dateOf, parseToken, segmentsOf, type JsonObject, type TokenParts } from './decode.js';
import { keySourceOf, type KeysInput } from './key-source.js';
import type { Key, KeySource } from './keys.js';
import { parseRules, type Rules, type SignedToken } from './rules.js';
import { isSignedBy } from './signature.js';

export interface VerifiedToken extends SignedToken {
  verified: true;
  expiresAt: Date;
  /** The key that signed it. */
  key: Key;
  /** Whether it came from the cache, whose `claims` are frozen and shared with other calls. */
  cached: boolean;
}

export type Verifier = (token: string) => Promise<VerifiedToken>;

export interface VerifierOptions extends Rules {
  /** Of several, each is asked only if those before it did not sign the token. */
  keys: KeysInput | KeysInput[];
  /** For keys that name no algorithm of their own. */
  algorithm?: Algorithm;
  clock?: Clock;
}

/**
 * The verifier as the guard calls it: a cached token is answered at once, with its entry. Each
 * guard needs its own, since it keeps the token's caller in that entry.
 */
export type Check = (token: string) => Eventually<Signed | VerifiedToken>;

/** Builds a verifier once. It throws a `Refusal` that names the reason and the claim. */
export const createVerifier = (options: VerifierOptions): Verifier =>
  asVerifier(createCheck(options));

export const asVerifier =
  (check: Check): Verifier =>
  async (text) =>
    andThen(check(text), (token) =>
      'verified' in token ? token : asVerified(token, text, token.key, true),
    );

export function createCheck(options: VerifierOptions): Check {
  const { keys, algorithm, clock = systemClock, ...given } = options;
  const rules = parseRules(given);
  const sources = [keys].flat().map((input) => keySourceOf(input, { algorithm }));
  if (sources.length === 0) throw new TypeError('A verifier needs keys');

  // Whatever can change is still asked on every call: the keys, the time and the predicates.
  const cache = tokenCache();
  const hasPredicates = Object.values(rules.claims).some((rule) => typeof rule === 'function');

  let last: TokenParts | undefined;

  return (text) => {
    const known = cache.get(text);
    const token = known ?? parseToken(text, last);
    if (!known) requireSupported(token.header);

    return andThen(findSigner(sources, text, token.header, known?.key), (key) => {
      const nowMs = nowMsOf(clock);
      checkTimes(token.claims, rules, nowMs);
      if (key === known?.key && !hasPredicates) return known;

      const verified = asVerified(token, text, key, known !== undefined);
      // The next token may share this header.
      if (!known && token.header !== last?.header) {
        freezeDeep(token.header);
        last = { ...verified };
      }
      checkClaims(verified, rules, key);
      // A key that was only loaded again is a new object, and its tokens keep their entries.
      if (key.verifyWith !== known?.key.verifyWith) cache.offer(text, verified, key, nowMs);
      return key === known?.key ? known : verified;
    });
  };
}

/** With dates of its own, since freezing does not protect a `Date`. */
function asVerified(
  token: TokenParts | Signed,
  text: string,
  key: Key,
  cached: boolean,
): VerifiedToken {
  const { header, claims, audience } = token;
  return {
    verified: true,
    header,
    claims,
    segments: 'segments' in token ? token.segments : segmentsOf(text),
    audience,
    issuedAt: dateOf(claims.iat),
    notBefore: dateOf(claims.nbf),
    expiresAt: fromSeconds(Number(claims.exp)),
    key,
    cached,
  };
}

const unsupported = (detail: string) => new Refusal('jws_unsupported_by_application', detail);

function requireSupported(header: JsonObject): void {
  if (!isAlgorithm(header.alg))
    throw unsupported('The token must be signed with HS, RS, PS, ES or EdDSA.');
  // No extension is understood here, so any that is marked critical is unknown (RFC 7515, 4.1.11).
  if (header.crit !== undefined) throw unsupported('The token has a "crit" header. Leave it out.');
}

/** Asks each source in turn, until one has the key that signed the token. */
function findSigner(
  sources: readonly KeySource[],
  text: string,
  header: JsonObject,
  knownSigner?: Key,
  tried: readonly Key[] = [],
): Eventually<Key> {
  const source = sources[0];
  if (!source) throw notSigned(header, tried);
  return andThen(
    source(header),
    (keys) =>
      keys.find((key) => hasSigned(key, text, header, knownSigner)) ??
      findSigner(sources.slice(1), text, header, knownSigner, [...tried, ...keys]),
  );
}

function hasSigned(key: Key, text: string, { alg, kid }: JsonObject, knownSigner?: Key): boolean {
  if (key.algorithm !== alg) return false;
  if (kid !== undefined && key.kid !== undefined && key.kid !== kid) return false;
  // The cache has seen this key sign exactly this text.
  if (key.verifyWith === knownSigner?.verifyWith) return true;
  const lastDot = text.lastIndexOf('.');
  return isSignedBy(key, text.slice(0, lastDot), text.slice(lastDot + 1));
}

function notSigned({ alg }: JsonObject, tried: readonly Key[]): Refusal {
  const accepted = new Set<unknown>(tried.map(({ algorithm }) => algorithm));
  return accepted.size > 0 && !accepted.has(alg)
    ? unsupported(`The token must be signed with ${[...accepted].join(' or ')}.`)
    : new Refusal('jwt_wrong_signature', 'No trusted key signed this token, or it was changed.');
}
