import type { Visit } from '../../http/visit.js';
import type { Transaction } from '../../platform/database.js';
import type { Stores } from '../../services.js';

/** Pass the `tx` of a change, and the two are stored together or not at all. */
export async function audit(
  { db, clock }: Stores,
  event: string,
  { actorId, ip, requestId }: Visit,
  subjectId: string | null = null,
  tx: Transaction = db,
): Promise<void> {
  await tx.auditEvent.createMany({
    data: { at: clock(), event, actorId, subjectId, ip, requestId },
  });
}
