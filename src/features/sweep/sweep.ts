import { setImmediate as otherWork } from 'node:timers/promises';
import { addSeconds } from '../../platform/clock.js';
import type { Stores } from '../../services.js';
import { sweepRing } from '../keys/ring.js';
import { finishEndedSessions } from '../sessions/end.js';

// In small pieces, so that requests get their turn in between.
const limit = 500;

/** Deletes what has expired, so that no table grows for ever. */
export async function sweep(stores: Stores, stopping?: AbortSignal): Promise<void> {
  const { db, config, clock } = stores;
  const past = { lt: clock() };
  const pastLeeway = { lt: addSeconds(clock(), -config.JWT_LEEWAY) };
  const pastRetention = { lt: addSeconds(clock(), -config.AUDIT_RETENTION) };

  const deletions = [
    // A session stays while any of its access tokens lives, or those could no longer be ended.
    () => db.session.deleteMany({ where: { expiresAt: past, accessExpiresAt: pastLeeway }, limit }),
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
