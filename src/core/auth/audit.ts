import { z } from 'zod';
import { allow } from '../http/access.js';
import type { RequestInfo } from '../http/request-info.js';
import { get, type Route } from '../http/route.js';
import { pageOf, PageQuery, paginate, text, Timestamp } from '../http/schemas.js';
import type { Transaction } from '../platform/database.js';
import type { Services } from '../services.js';

/** Pass the `tx` of a change, and the two are stored together or not at all. */
export async function audit(
  { db, clock }: Services,
  event: string,
  { actorId, ip, requestId }: RequestInfo,
  subjectId: string | null = null,
  tx: Transaction = db,
): Promise<void> {
  await tx.auditEvent.createMany({
    data: { at: clock(), event, actorId, subjectId, ip, requestId },
  });
}

const AuditEvent = z
  .object({
    id: z.string(),
    at: Timestamp,
    event: z.string(),
    actorId: z.string().nullable(),
    subjectId: z.string().nullable(),
    ip: z.string().nullable(),
    requestId: z.string().nullable(),
  })
  .meta({ id: 'AuditEvent' });

export const auditRoutes = ({ db }: Services): Route[] => [
  get(
    '/admin/audit',
    {
      summary: 'Read the audit log, newest first',
      access: allow('ADMIN'),
      query: PageQuery.extend({
        event: text(64).optional(),
        userId: text(512).optional().meta({ description: 'As the actor or as the subject.' }),
      }),
      returns: pageOf(AuditEvent),
    },
    ({ query: { event, userId, ...page } }) => {
      const OR = userId ? [{ actorId: userId }, { subjectId: userId }] : undefined;
      return paginate(page, 'desc', (after, slice) =>
        db.auditEvent.findMany({ where: { event, OR, ...after }, ...slice }),
      );
    },
  ),
];
