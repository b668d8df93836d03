import { createHmac } from 'node:crypto';
import type { Config } from '../../config.js';
import { Refusal } from '../../errors.js';
import type { Visit } from '../../http/visit.js';
import { addSeconds } from '../../platform/clock.js';
import type { RefreshToken, Session, Transaction, User } from '../../platform/database.js';
import { hashSecret, newSecret } from '../../platform/secrets.js';
import type { Services } from '../../services.js';
import { audit } from '../audit/audit.js';
import { issueAccessToken } from './access-token.js';
import { endSessions } from './end.js';
import { sessionTimes, type ClientTerms, type Lifetimes } from './lifetime.js';
import { requireGoodStanding } from './log-in.js';
import type { Login } from './schemas.js';

export const invalidRefreshToken = (): Refusal =>
  new Refusal(
    'invalid_refresh_token',
    'The refresh token is unknown or has expired, or its session has ended. Log in again.',
  );

type StoredToken = RefreshToken & { session: Session };

export async function findRefreshToken(
  db: Transaction,
  token: string,
): Promise<StoredToken | null> {
  const stored = await db.refreshToken.findUnique({ where: { hash: hashSecret(token) } });
  // Not an `include`, which is two queries too but hides that a logout can come between them.
  const session = stored && (await db.session.findUnique({ where: { id: stored.sessionId } }));
  return session && { ...stored, session };
}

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

/**
 * Whether a token was replaced so lately that it still works. It counts when the request arrived,
 * so that a wait for the database cannot make a retry look like theft.
 */
export const isInGrace = (
  { REFRESH_GRACE }: Config,
  token: RefreshToken,
  session: Session,
  arrivedAt: Date,
): boolean =>
  REFRESH_GRACE > 0 &&
  token.generation === session.generation - 1 &&
  arrivedAt < addSeconds(session.lastUsedAt, REFRESH_GRACE);

interface Attempt {
  token: string;
  stored: StoredToken;
  arrivedAt: Date;
  lifetimes: Lifetimes;
}

/** What the new access token is made from, and the refresh token that goes with it. */
interface Renewal {
  user: User;
  session: Session;
  now: Date;
  refreshToken: string;
}

export async function refresh(
  services: Services,
  token: string,
  visit: Visit,
  terms?: ClientTerms,
): Promise<Login> {
  const { db, config, clock } = services;
  const arrivedAt = clock();
  const stored = await findRefreshToken(db, token);
  if (!stored || stored.session.clientId !== (terms?.clientId ?? null)) throw invalidRefreshToken();

  const attempt = { token, stored, arrivedAt, lifetimes: terms?.lifetimes ?? config };
  const renewal =
    (await repeatRenewal(services, attempt)) ??
    (await db.$transaction((tx) => rotate(services, tx, attempt)));
  if (renewal) {
    const { user, session, now, refreshToken } = renewal;
    return { ...(await issueAccessToken(services, user, session, now, terms)), refreshToken, user };
  }

  // Committed before the throw: a rollback would keep the stolen session alive.
  await endSessions(services, { id: stored.sessionId });
  await audit(services, 'refresh_token_reused', visit, stored.session.userId);
  throw new Refusal(
    'refresh_token_reused',
    'This refresh token was used before, so its session is ended. Log in again.',
  );
}

/** Replaces the token with its successor. Returns nothing if the token is being reused. */
async function rotate(
  services: Services,
  tx: Transaction,
  { token, stored, arrivedAt, lifetimes }: Attempt,
): Promise<Renewal | undefined> {
  const session = await lockLiveSession(tx, stored.sessionId, arrivedAt);
  const user = session?.userId && (await tx.user.findUnique({ where: { id: session.userId } }));
  if (!session || !user) throw invalidRefreshToken();

  const isLive = stored.generation === session.generation;
  if (!isLive && !isInGrace(services.config, stored, session, arrivedAt)) return undefined;

  // Read once the lock is held: the grace period starts here, however long the wait for it was.
  const now = services.clock();
  const times = sessionTimes(lifetimes, session.createdAt, now);
  if (times.expiresAt <= now) throw invalidRefreshToken();
  requireGoodStanding(services, user);

  const salt = isLive ? newSecret() : (session.salt ?? '');
  const refreshToken = successorOf(token, salt);
  const hash = hashSecret(refreshToken);
  const generation = stored.generation + 1;
  await tx.refreshToken.upsert({
    where: { hash },
    create: { hash, sessionId: session.id, generation, issuedAt: now },
    update: {},
  });
  const rotation = isLive && { generation, salt, lastUsedAt: now, expiresAt: times.expiresAt };
  // Never earlier than it was: a token issued under a longer lifetime may still be out there.
  const accessExpiresAt = new Date(Math.max(+times.accessExpiresAt, +session.accessExpiresAt));
  await tx.session.update({ where: { id: session.id }, data: { ...rotation, accessExpiresAt } });
  return { user, session: { ...session, ...times }, now, refreshToken };
}

/**
 * Answers a retry in the grace period without a write. If it had to wait for a locked database, it
 * could fail with a 503, and the next retry would come too late. All else is left to `rotate`.
 */
async function repeatRenewal(
  services: Services,
  { token, stored, arrivedAt, lifetimes }: Attempt,
): Promise<Renewal | undefined> {
  const { db, config, clock } = services;
  if (!isInGrace(config, stored, stored.session, arrivedAt)) return undefined;

  const refreshToken = successorOf(token, stored.session.salt ?? '');
  const session = await findSessionOf(db, refreshToken);
  const user = session?.userId && (await db.user.findUnique({ where: { id: session.userId } }));
  const now = clock();
  if (!session || !user || session.endedAt || session.expiresAt <= now) return undefined;
  requireGoodStanding(services, user);

  // No later than the session has on record, or a logout would not cover the new access token.
  const times = sessionTimes(lifetimes, session.createdAt, now);
  const accessExpiresAt = new Date(Math.min(+times.accessExpiresAt, +session.accessExpiresAt));
  if (accessExpiresAt <= addSeconds(now, config.REFRESH_GRACE)) return undefined;
  return { user, session: { ...session, accessExpiresAt }, now, refreshToken };
}
