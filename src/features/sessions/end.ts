// A session ends in three steps: it is marked, the invalidator hears of it, and it is deleted.
// The mark commits with whatever caused it, so a crash in between loses no revocation.
import { setImmediate as otherWork } from 'node:timers/promises';
import { invalidatorIsDown, type Invalidation } from '../../guards/invalidator.js';
import type { Visit } from '../../http/visit.js';
import type { Prisma, Session, Transaction } from '../../platform/database.js';
import type { Stores } from '../../services.js';
import { audit } from '../audit/audit.js';

const BATCH = 500;

const markEnded = (tx: Transaction, where: Prisma.SessionWhereInput, endedAt: Date) =>
  tx.session.updateManyAndReturn({ where, data: { endedAt } });

export async function invalidate({ invalidator }: Stores, entries: Invalidation[]): Promise<void> {
  try {
    await invalidator.invalidate(entries);
  } catch (cause) {
    throw invalidatorIsDown(cause);
  }
}

async function finish(stores: Stores, ended: Session[]): Promise<void> {
  for (let start = 0; start < ended.length; start += BATCH) {
    const batch = ended.slice(start, start + BATCH);
    await invalidate(
      stores,
      batch.map(({ id, accessExpiresAt }) => ({ name: `sid:${id}`, expiresAt: accessExpiresAt })),
    );
    await stores.db.session.deleteMany({ where: { id: { in: batch.map(({ id }) => id) } } });
  }
}

/** Finishes what a crash or an invalidator's outage left half done. */
export async function finishEndedSessions(stores: Stores): Promise<void> {
  const where = { endedAt: { gte: new Date(0) } };
  // Left to itself Prisma orders by id, which would read the whole table at every sweep.
  const orderBy = { endedAt: 'asc' } as const;
  for (;;) {
    const batch = await stores.db.session.findMany({ where, orderBy, take: BATCH });
    await finish(stores, batch);
    if (batch.length < BATCH) return;
    await otherWork();
  }
}

/** Returns the sessions that it ended. */
export async function endSessions(
  stores: Stores,
  where: Prisma.SessionWhereInput,
): Promise<Session[]> {
  const ended = await markEnded(stores.db, where, stores.clock());
  await finish(stores, ended);
  return ended;
}

/** Ends sessions of one user, logins under way included, when the transaction commits. */
export type EndSessions = (
  where: Prisma.SessionWhereInput & { userId: string },
  options?: { loginsToo: boolean },
) => Promise<void>;

/** A transaction that may also end sessions: the change and their end both happen, or neither. */
export async function endingSessions<T>(
  stores: Stores,
  change: (tx: Transaction, endSessions: EndSessions) => Promise<T>,
): Promise<T> {
  let ended: Session[] = [];
  const result = await stores.db.$transaction((tx) =>
    change(tx, async (where, { loginsToo } = { loginsToo: true }) => {
      await tx.user.updateMany({
        where: { id: where.userId },
        data: { sessionEpoch: { increment: Number(loginsToo) } },
      });
      ended = ended.concat(await markEnded(tx, where, stores.clock()));
    }),
  );
  await finish(stores, ended);
  return result;
}

export const endAllSessions = (stores: Stores, userId: string, visit: Visit): Promise<void> =>
  endingSessions(stores, async (tx, endSessions) => {
    await endSessions({ userId });
    await audit(stores, 'sessions_ended', visit, userId, tx);
  });

export async function endEveryonesSessions(stores: Stores, visit: Visit): Promise<void> {
  await stores.db.session.updateMany({ data: { endedAt: stores.clock() } });
  await audit(stores, 'all_sessions_ended', visit);
  await finishEndedSessions(stores);
}
