import { Refusal } from '../../errors.js';
import type { Visit } from '../../http/visit.js';
import type { Transaction, User } from '../../platform/database.js';
import { hashSecret, newSecret } from '../../platform/secrets.js';
import type { Services, Stores } from '../../services.js';
import { lockUnchanged } from '../accounts/lock.js';
import { requireEnabled } from '../accounts/stored-user.js';
import { audit } from '../audit/audit.js';
import type { Credentials } from '../passwords/check.js';
import { issueAccessToken } from './access-token.js';
import { endingSessions } from './end.js';
import { rememberAddress } from './known-addresses.js';
import { sessionTimes, type ClientTerms } from './lifetime.js';
import type { Login } from './schemas.js';

export { isFamiliar } from './known-addresses.js';

// After the limit was lowered, a user may be far over it. No single login should take long for that.
const MAX_ENDED_PER_LOGIN = 500;

/** The session that a login asks for. */
export interface SessionRequest extends Visit {
  useCookie?: boolean;
  tenant?: string;
  terms?: ClientTerms;
  /** Whether a step may ask for more, such as a code. Basic and the password grant cannot answer. */
  isInteractive?: boolean;
  /** Whether the credentials were two factors in one, as a passkey with user verification is. */
  isMultiFactor?: boolean;
}

/** Runs when the credentials were right, on every way in. It throws to stop the login. */
export type LoginStep = (services: Services, user: User, request: SessionRequest) => Promise<void>;

export async function logIn(
  services: Services,
  attempt: Credentials & SessionRequest,
): Promise<Login> {
  const user = await services.checkCredentials(services, attempt);
  await admit(services, user, attempt);
  return startSession(services, user, attempt);
}

export async function admit(
  services: Services,
  user: User,
  request: SessionRequest,
): Promise<void> {
  requireGoodStanding(services, user);
  for (const step of services.loginSteps) await step(services, user, request);
}

/** Ask only after the credentials, since it tells about the account. */
export function requireGoodStanding({ config }: Stores, user: User): void {
  requireEnabled(user);
  if (config.REQUIRE_VERIFIED_EMAIL && !user.emailVerified) {
    throw new Refusal(
      'email_not_verified',
      'Use the link that was mailed to you, or ask for a new one.',
    );
  }
}

export async function startSession(
  services: Services,
  user: User,
  request: SessionRequest,
): Promise<Login> {
  const { config, clock } = services;
  const { ip, userAgent, tenant, terms, useCookie: inCookie } = request;
  const now = clock();
  const times = sessionTimes(terms?.lifetimes ?? config, now, now);
  const refreshToken = newSecret();

  const session = await endingSessions(services, async (tx, endSessions) => {
    await lockUnchanged(tx, user, 'invalid_credentials');
    await audit(services, 'login', { ...request, actorId: user.id }, user.id, tx);
    if (ip) await rememberAddress(tx, { userId: user.id, ip, lastLoginAt: now });

    const overLimit = await sessionsOverLimit(services, tx, user.id, now);
    if (overLimit.length > 0) {
      await endSessions({ userId: user.id, id: { in: overLimit } }, { loginsToo: false });
      await audit(services, 'session_ended', request, user.id, tx);
    }

    const refreshTokens = {
      create: { hash: hashSecret(refreshToken), generation: 0, issuedAt: now },
    };
    return tx.session.create({
      data: {
        userId: user.id,
        ip,
        userAgent,
        inCookie,
        tenant,
        clientId: terms?.clientId,
        scope: terms?.scope,
        createdAt: now,
        lastUsedAt: now,
        ...times,
        refreshTokens,
      },
    });
  });

  return { ...(await issueAccessToken(services, user, session, now, terms)), refreshToken, user };
}

/** The sessions that must end to make room for one more: those that were used longest ago. */
async function sessionsOverLimit(
  { config }: Stores,
  tx: Transaction,
  userId: string,
  now: Date,
): Promise<string[]> {
  const where = { userId, endedAt: null, expiresAt: { gt: now } };
  const excess = (await tx.session.count({ where })) + 1 - config.MAX_SESSIONS_PER_USER;
  if (excess <= 0) return [];
  const oldest = await tx.session.findMany({
    where,
    select: { id: true },
    orderBy: [{ lastUsedAt: 'asc' }, { id: 'asc' }],
    take: Math.min(excess, MAX_ENDED_PER_LOGIN),
  });
  return oldest.map(({ id }) => id);
}
