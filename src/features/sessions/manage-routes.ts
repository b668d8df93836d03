import { z } from 'zod';
import { Refusal } from '../../errors.js';
import { del, get, post, type Route } from '../../http/route.js';
import { pageOf, PageQuery, paginate, Timestamp } from '../../http/schemas.js';
import { visitOf } from '../../http/visit.js';
import type { Services } from '../../services.js';
import { storedUser } from '../accounts/stored-user.js';
import { audit } from '../audit/audit.js';
import { endAllSessions, endSessions } from './end.js';

const SessionView = z
  .object({
    id: z.string(),
    createdAt: Timestamp,
    lastUsedAt: Timestamp,
    ip: z.string().nullable(),
    userAgent: z.string().nullable(),
    current: z.boolean(),
  })
  .meta({ id: 'Session' });

export function sessionListRoutes(services: Services): Route[] {
  const { db, clock } = services;
  const access = storedUser(db);
  const limit = { burst: 120, perMinute: 60, bucket: 'sessions' };

  return [
    get(
      '/auth/sessions',
      {
        summary: 'List your sessions',
        access,
        limit,
        query: PageQuery,
        returns: pageOf(SessionView),
      },
      ({ user, caller, query }) =>
        paginate(query, 'desc', async (after, slice) => {
          const where = { userId: user.id, endedAt: null, expiresAt: { gt: clock() }, ...after };
          const sessions = await db.session.findMany({ where, ...slice });
          return sessions.map((session) => ({
            ...session,
            current: session.id === caller.sessionId,
          }));
        }),
    ),

    del(
      '/auth/sessions/:id',
      { summary: 'End one of your sessions', access, limit, refuses: ['not_found'] },
      async ({ user, params, req }) => {
        const ended = await endSessions(services, { id: params.id, userId: user.id });
        if (ended.length === 0) throw new Refusal('not_found', 'You have no session with this id.');
        await audit(services, 'session_ended', visitOf(req), user.id);
      },
    ),

    post('/auth/logout-all', { summary: 'End all your sessions', access, limit }, ({ user, req }) =>
      endAllSessions(services, user.id, visitOf(req)),
    ),
  ];
}
