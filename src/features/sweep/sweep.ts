import { setImmediate as otherWork } from 'node:timers/promises';
import { addSeconds } from '../../platform/clock.js';
import type { Stores } from '../../services.js';
import { sweepRing } from '../keys/ring.js';
import { deleteSessions, finishEndedSessions } from '../sessions/end.js';

// In small pieces, so that requests get their turn in between.
const limit = 500;
// A cut-off's row orders it against new tokens, which matters only while clocks could disagree.
const CUT_OFF_ROW_SECONDS = 86_400;

/** Deletes what has expired, so that no table grows for ever. */
export async function sweep(stores: Stores, stopping?: AbortSignal): Promise<void> {
  const { db, config, clock } = stores;
  const past = { lt: clock() };
  const pastLeeway = { lt: addSeconds(clock(), -config.JWT_LEEWAY) };
  const pastRetention = { lt: addSeconds(clock(), -config.AUDIT_RETENTION) };
  const pastSkew = { lt: addSeconds(clock(), -CUT_OFF_ROW_SECONDS) };

  async function deleteSomeSessions() {
    const sessions = await db.session.findMany({
      // A session stays while any of its access tokens lives, or those could no longer be ended.
      where: { expiresAt: past, accessExpiresAt: pastLeeway },
      select: { id: true },
      orderBy: { expiresAt: 'asc' },
      take: limit,
    });
    await deleteSessions(db, sessions, stopping);
    return { count: sessions.length };
  }

  const deletions = [
    deleteSomeSessions,
    () => db.cutOff.deleteMany({ where: { at: pastSkew, pending: false }, limit }),
    () => db.ticket.deleteMany({ where: { expiresAt: past }, limit }),
    () => db.invalidation.deleteMany({ where: { expiresAt: pastLeeway }, limit }),
    () => db.auditEvent.deleteMany({ where: { at: pastRetention }, limit }),
  ];
  for (const deleteSome of deletions) {
    while (!stopping?.aborted && (await deleteSome()).count === limit) await otherWork();
  }
  await sweepRing(stores);
  await finishEndedSessions(stores);
}
