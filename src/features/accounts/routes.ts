import { z } from 'zod';
import { invalidFields } from '../../errors.js';
import { del, get, patch, post, type Route } from '../../http/route.js';
import { visitOf } from '../../http/visit.js';
import type { Services } from '../../services.js';
import { CONFIRM_REASONS, confirmIdentity } from '../passwords/confirm.js';
import { Confirmation } from '../passwords/schemas.js';
import { Name, registration, Username, UserView } from './schemas.js';
import { storedUser, userDoesNotExist } from './stored-user.js';
import { createUser, deleteUser, refuseIfTaken, requireOpenRegistration } from './users.js';

export const registerRoute = (services: Services): Route =>
  post(
    '/auth/register',
    {
      summary: 'Register',
      access: 'public',
      limit: { burst: 60, perMinute: 2 },
      body: registration(services.config),
      status: 201,
      returns: UserView,
      refuses: ['registration_disabled', 'email_taken', 'username_taken'],
    },
    ({ body, req }) => {
      requireOpenRegistration(services.config);
      return createUser(services, { ...body, role: 'USER' }, visitOf(req));
    },
  );

export function profileRoutes(services: Services): Route[] {
  const { db, clock } = services;
  const access = storedUser(db);

  return [
    get(
      '/auth/profile',
      { summary: 'Read your profile', access, returns: UserView },
      ({ user }) => user,
    ),

    patch(
      '/auth/profile',
      {
        summary: 'Change your profile',
        description: 'A field that is left out stays as it is, and `null` clears it.',
        access,
        limit: { burst: 30, perMinute: 10 },
        body: z.strictObject({ name: Name.nullish(), username: Username.nullish() }),
        returns: UserView,
        refuses: ['username_taken'],
      },
      async ({ user, body }) => {
        if (body.username === null && !user.email) {
          throw invalidFields([
            { path: 'username', message: 'Without an e-mail, you need it to log in.' },
          ]);
        }
        const [changed] = await db.user
          .updateManyAndReturn({ where: { id: user.id }, data: { ...body, updatedAt: clock() } })
          .catch(refuseIfTaken);
        if (!changed) throw userDoesNotExist();
        return changed;
      },
    ),

    del(
      '/auth/profile',
      {
        summary: 'Delete your account',
        access,
        body: Confirmation,
        refuses: [...CONFIRM_REASONS, 'last_admin', 'conflict'],
      },
      async ({ user, body, req }) => {
        await confirmIdentity(services, req, user, body.password);
        await deleteUser(services, user, visitOf(req));
      },
    ),
  ];
}
