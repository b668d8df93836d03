import { z } from 'zod';
import { allow } from '../../http/access.js';
import { del, get, patch, post, type Route } from '../../http/route.js';
import { pageOf, PageQuery, text } from '../../http/schemas.js';
import { visitOf } from '../../http/visit.js';
import type { Database, User } from '../../platform/database.js';
import { ROLE_NAMES } from '../../roles.js';
import type { Services } from '../../services.js';
import { Name, registration, UserView } from '../accounts/schemas.js';
import { createUser, deleteUser } from '../accounts/users.js';
import { EXAMPLE_PASSWORD } from '../passwords/schemas.js';
import { endAllSessions, endEveryonesSessions } from '../sessions/end.js';
import { listUsers } from './list-users.js';
import { noSuchUser, updateUser } from './update-user.js';

const RoleName = z.enum(ROLE_NAMES);

const Search = text(254).optional().meta({
  description:
    'The start of an e-mail or a username. With `*` in front, any part of those or of the name, which is slower.',
});

export const ADMIN = {
  access: allow('ADMIN'),
  limit: { burst: 600, perMinute: 600, bucket: 'admin' },
};

export async function requireUser(db: Database, id: string): Promise<User> {
  const user = await db.user.findUnique({ where: { id } });
  if (!user) throw noSuchUser();
  return user;
}

export function adminRoutes(services: Services): Route[] {
  const { db, config } = services;

  return [
    get(
      '/admin',
      { summary: 'Greet an admin', access: allow('ADMIN'), returns: z.string() },
      ({ caller }) => `hello admin ${caller.name}`,
    ),

    get(
      '/admin/users',
      {
        summary: 'List users',
        description: 'A page of a search may be short, or empty, and still have a `nextCursor`.',
        ...ADMIN,
        query: PageQuery.extend({ q: Search, role: RoleName.optional() }),
        returns: pageOf(UserView),
      },
      ({ query }) => listUsers(services, query),
    ),

    post(
      '/admin/users',
      {
        summary: 'Make a user',
        ...ADMIN,
        body: registration(config)
          .safeExtend({ role: RoleName.default('USER') })
          .meta({
            example: { email: 'bob@example.com', password: EXAMPLE_PASSWORD, role: 'USER' },
          }),
        status: 201,
        returns: UserView,
        refuses: ['email_taken', 'username_taken'],
      },
      ({ body, req }) => createUser(services, body, visitOf(req)),
    ),

    get(
      '/admin/users/:id',
      { summary: 'Read a user', ...ADMIN, returns: UserView, refuses: ['not_found'] },
      ({ params }) => requireUser(db, params.id),
    ),

    patch(
      '/admin/users/:id',
      {
        summary: 'Change a user',
        description: "A change of role and a disabling end the user's sessions.",
        ...ADMIN,
        body: z
          .strictObject({ role: RoleName, disabled: z.boolean(), name: Name.nullable() })
          .partial()
          .meta({ example: { role: 'ADMIN' } }),
        returns: UserView,
        refuses: ['not_found', 'last_admin'],
      },
      ({ params, body, req }) => updateUser(services, params.id, body, visitOf(req)),
    ),

    del(
      '/admin/users/:id',
      { summary: 'Delete a user', ...ADMIN, refuses: ['not_found', 'last_admin', 'conflict'] },
      async ({ params, req }) =>
        deleteUser(services, await requireUser(db, params.id), visitOf(req)),
    ),

    del(
      '/admin/users/:id/sessions',
      { summary: "End a user's sessions", ...ADMIN, refuses: ['not_found'] },
      async ({ params, req }) =>
        endAllSessions(services, (await requireUser(db, params.id)).id, visitOf(req)),
    ),

    del('/admin/sessions', { summary: "End everyone's sessions, yours too", ...ADMIN }, ({ req }) =>
      endEveryonesSessions(services, visitOf(req)),
    ),
  ];
}
