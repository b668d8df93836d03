import { Refusal } from '../../errors.js';
import { networkOf, type Visit } from '../../http/visit.js';
import { addSeconds } from '../../platform/clock.js';
import type { User } from '../../platform/database.js';
import { hashSecret, newSecret } from '../../platform/secrets.js';
import type { Services, Stores } from '../../services.js';
import { lockUnchanged } from '../accounts/lock.js';
import { requireEnabled } from '../accounts/stored-user.js';
import { audit } from '../audit/audit.js';
import type { Credentials } from '../passwords/check.js';
import type { Guesser } from '../passwords/guesses.js';
import { issueAccessToken } from './access-token.js';
import { sessionTimes, type ClientTerms } from './lifetime.js';
import type { Login } from './schemas.js';

const FAMILIAR_SECONDS = 30 * 86_400;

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
  const { db, config, clock } = services;
  const { ip, userAgent, tenant, terms, useCookie: inCookie } = request;
  const now = clock();
  const times = sessionTimes(terms?.lifetimes ?? config, now, now);
  const refreshToken = newSecret();

  const session = await db.$transaction(async (tx) => {
    await lockUnchanged(tx, user, 'invalid_credentials');
    await audit(services, 'login', { ...request, actorId: user.id }, user.id, tx);
    const refreshTokens = { create: { hash: hashSecret(refreshToken), generation: 0 } };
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

/** Whether this address has logged in to the account lately. */
export async function isFamiliar(
  { db, clock }: Stores,
  { account, ip }: Guesser,
): Promise<boolean> {
  const logins = await db.auditEvent.groupBy({
    by: 'ip',
    where: {
      actorId: account,
      event: 'login',
      at: { gte: addSeconds(clock(), -FAMILIAR_SECONDS) },
    },
  });
  return logins.some((login) => networkOf(login.ip) === networkOf(ip));
}
