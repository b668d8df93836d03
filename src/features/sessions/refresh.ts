import { createHmac } from 'node:crypto';
import { Refusal } from '../../errors.js';
import type { Visit } from '../../http/visit.js';
import { addSeconds } from '../../platform/clock.js';
import type { Session, Transaction } from '../../platform/database.js';
import { hashSecret, newSecret } from '../../platform/secrets.js';
import type { Services } from '../../services.js';
import { audit } from '../audit/audit.js';
import { issueAccessToken } from './access-token.js';
import { endSessions } from './end.js';
import { sessionTimes, type ClientTerms } from './lifetime.js';
import { requireGoodStanding } from './log-in.js';
import type { Login } from './schemas.js';

export const invalidRefreshToken = (): Refusal =>
  new Refusal(
    'invalid_refresh_token',
    'The refresh token is unknown or has expired, or its session has ended. Log in again.',
  );

export const findRefreshToken = (db: Transaction, token: string) =>
  db.refreshToken.findUnique({ where: { hash: hashSecret(token) }, include: { session: true } });

export const findSessionOf = async (
  db: Transaction,
  token?: string,
): Promise<Session | undefined> =>
  token ? (await findRefreshToken(db, token))?.session : undefined;

/** Derived, so that it can be given out again during the grace period without ever being stored. */
const successorOf = (token: string, salt: string): string =>
  createHmac('sha256', token).update(salt).digest('base64url');

/** Of several refreshes at once, each waits here for the one before it to commit. */
export async function lockLiveSession(
  tx: Transaction,
  id: string,
  now: Date,
): Promise<Session | undefined> {
  const where = { id, endedAt: null, expiresAt: { gt: now } };
  return (await tx.session.updateManyAndReturn({ where, data: { endedAt: null } }))[0];
}

export async function refresh(
  services: Services,
  token: string,
  visit: Visit,
  terms?: ClientTerms,
): Promise<Login> {
  const { db, config, clock } = services;
  const presented = await findRefreshToken(db, token);
  if (!presented || presented.session.clientId !== (terms?.clientId ?? null))
    throw invalidRefreshToken();
  const now = clock();

  const renewed = await db.$transaction(async (tx) => {
    const session = await lockLiveSession(tx, presented.sessionId, now);
    const user = session?.userId && (await tx.user.findUnique({ where: { id: session.userId } }));
    if (!session || !user) throw invalidRefreshToken();

    const isLive = presented.generation === session.generation;
    const isInGrace =
      presented.generation === session.generation - 1 &&
      now < addSeconds(session.lastUsedAt, config.REFRESH_GRACE);
    if (!isLive && !isInGrace) return undefined;

    const times = sessionTimes(terms?.lifetimes ?? config, session.createdAt, now);
    if (times.expiresAt <= now) throw invalidRefreshToken();
    requireGoodStanding(services, user);

    const salt = isLive ? newSecret() : (session.salt ?? '');
    const refreshToken = successorOf(token, salt);
    const generation = presented.generation + 1;
    const rotation = isLive && {
      generation,
      salt,
      lastUsedAt: now,
      expiresAt: times.expiresAt,
    };
    const successor = { hash: hashSecret(refreshToken), sessionId: session.id, generation };
    await tx.refreshToken.upsert({
      where: { hash: successor.hash },
      create: successor,
      update: {},
    });
    // Never earlier than it was: a token issued under a longer lifetime may still be out there.
    const accessExpiresAt = new Date(Math.max(+times.accessExpiresAt, +session.accessExpiresAt));
    await tx.session.update({ where: { id: session.id }, data: { ...rotation, accessExpiresAt } });
    return { user, refreshToken, session: { ...session, ...times } };
  });

  if (renewed) {
    const { user, session, refreshToken } = renewed;
    return { ...(await issueAccessToken(services, user, session, now, terms)), refreshToken, user };
  }
  // Committed before the throw: a rollback would keep the stolen session alive.
  await endSessions(services, { id: presented.sessionId });
  await audit(services, 'refresh_token_reused', visit, presented.session.userId);
  throw new Refusal(
    'refresh_token_reused',
    'This refresh token was used before, so its session is ended. Log in again.',
  );
}
