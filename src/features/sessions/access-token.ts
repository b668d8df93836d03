import type { Config } from '../../config.js';
import { newTokenId } from '../../guards/cut-off.js';
import { invalidatorIsDown } from '../../guards/invalidator.js';
import type { JsonObject } from '../../jwt/decode.js';
import { sign } from '../../jwt/sign.js';
import { fromSeconds, toSeconds } from '../../platform/clock.js';
import type { Session, User } from '../../platform/database.js';
import { permissionsOf } from '../../roles.js';
import type { Services, Stores } from '../../services.js';
import { timeOfIssue } from './cut-offs.js';
import type { ClientTerms } from './lifetime.js';
import type { Login } from './schemas.js';

type AccessToken = Pick<Login, 'accessToken' | 'tokenType' | 'expiresIn'>;

/** The claims that mean something to a guard, which `extraClaims` therefore cannot set. */
const RESERVED = new Set([
  ...['iss', 'aud', 'sub', 'iat', 'nbf', 'exp', 'jti', 'sid', 'client_id', 'scope'],
  ...['role', 'permissions', 'preferred_username', 'email_verified', 'tenant', 'tenant_role'],
]);

export const accessTokenRules = (config: Config) => ({
  issuer: config.JWT_ISSUER,
  audience: { anyOf: config.JWT_AUDIENCE, wildcards: config.JWT_AUDIENCE_WILDCARDS },
  leewaySeconds: config.JWT_LEEWAY,
});

/** Adds claims that follow from a session. It may refuse, and is asked again at each refresh. */
export type ClaimContributor = (
  services: Services,
  user: User,
  session: Session,
) => Promise<JsonObject>;

/** A client gets no role, and of its scope only what the user has. */
function grantsOf(user: User, terms?: ClientTerms): JsonObject {
  const permissions = permissionsOf(user.role);
  if (!terms) return { role: user.role, permissions };
  const scope = permissions.filter((name) => terms.scope.split(' ').includes(name)).join(' ');
  return { client_id: terms.clientId, scope, ...(terms.audience && { aud: terms.audience }) };
}

export const claimsOf = async (
  services: Services,
  user: User,
  terms?: ClientTerms,
): Promise<JsonObject> => ({
  ...(await ownersClaims(services, user)),
  sub: user.id,
  ...grantsOf(user, terms),
  preferred_username: user.username ?? user.email ?? undefined,
  email_verified: user.emailVerified,
});

async function ownersClaims(services: Services, user: User): Promise<JsonObject> {
  const { JWT_ROLES_CLAIM } = services.config;
  const claims = Object.entries(await services.extraClaims(user, services)).filter(([name]) => {
    const isReserved = RESERVED.has(name) || `${JWT_ROLES_CLAIM}.`.startsWith(`${name}.`);
    if (isReserved) services.log.warn(`extraClaims cannot set "${name}". It was left out.`);
    return !isReserved;
  });
  return Object.fromEntries(claims);
}

/** It expires when the session says, so the session knows how long an invalidation has to last. */
export async function issueAccessToken(
  services: Services,
  user: User,
  session: Session,
  now: Date,
  terms?: ClientTerms,
): Promise<AccessToken> {
  const [iat, exp] = [toSeconds(now), toSeconds(session.accessExpiresAt)];
  const claims = { ...(await claimsOf(services, user, terms)), sid: session.id, iat, exp };
  for (const contribute of services.claimContributors)
    Object.assign(claims, await contribute(services, user, session));
  return {
    accessToken: await signAccessToken(services, claims),
    tokenType: 'Bearer',
    expiresIn: exp - iat,
  };
}

export async function signAccessToken(
  stores: Stores & Pick<Services, 'keys'>,
  given: JsonObject & { iat: number; exp: number },
): Promise<string> {
  const { config, clock, keys, invalidator } = stores;
  const {
    JWT_ISSUER: [iss],
    JWT_AUDIENCE: audience,
  } = config;
  const claims = {
    iss,
    aud: audience.length > 1 ? audience : audience[0],
    jti: newTokenId(await timeOfIssue(stores, given)),
    ...given,
  };
  const token = sign(
    claims,
    await keys.signing(toSeconds(fromSeconds(given.exp)) - toSeconds(clock())),
  );
  try {
    await invalidator.onIssued?.(claims);
  } catch (cause) {
    throw invalidatorIsDown(cause);
  }
  return token;
}
