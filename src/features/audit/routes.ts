import { z } from 'zod';
import { allow } from '../../http/access.js';
import { get, type Route } from '../../http/route.js';
import { pageOf, PageQuery, paginate, text, Timestamp } from '../../http/schemas.js';
import type { Services } from '../../services.js';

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
