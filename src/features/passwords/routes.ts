import { z } from 'zod';
import { limitFailures } from '../../http/rate-limit.js';
import { get, post, type Route } from '../../http/route.js';
import { OpaqueToken } from '../../http/schemas.js';
import { visitOf } from '../../http/visit.js';
import type { Services } from '../../services.js';
import { Email } from '../accounts/schemas.js';
import { storedUser } from '../accounts/stored-user.js';
import { LINK_LIMIT } from '../links/links.js';
import { MAIL_LIMIT, requestMail } from '../mail/queue.js';
import { changePassword, resetPassword } from './change.js';
import { CONFIRM_REASONS, confirmIdentity } from './confirm.js';
import { newPassword, Password } from './schemas.js';

export function passwordRoutes(services: Services): Route[] {
  const limitBadLinks = limitFailures(services.limiter, LINK_LIMIT);

  return [
    get(
      '/auth/password',
      {
        summary: 'Whether you have a password',
        access: storedUser(services.db),
        returns: z.object({ isSet: z.boolean() }),
      },
      ({ user }) => ({ isSet: user.passwordHash !== null }),
    ),

    post(
      '/auth/password',
      {
        summary: 'Change your password',
        description: 'Ends your other sessions.',
        access: storedUser(services.db),
        limit: { burst: 20, perMinute: 2 },
        body: z.strictObject({
          currentPassword: Password.optional(),
          newPassword: newPassword(services.config),
        }),
        refuses: [...CONFIRM_REASONS, 'conflict'],
      },
      async ({ user, caller, body, req }) => {
        await confirmIdentity(services, req, user, body.currentPassword, 'currentPassword');
        await changePassword(
          services,
          user,
          { password: body.newPassword, sessionId: caller.sessionId },
          visitOf(req),
        );
      },
    ),

    post(
      '/auth/password/forgot',
      {
        summary: 'Send a link that resets a password',
        description:
          'The answer is the same, in the same time, whether or not the address has an account.',
        access: 'public',
        limit: MAIL_LIMIT,
        body: z.strictObject({ email: Email }),
        status: 202,
      },
      ({ body }) => requestMail(services, { kind: 'reset', to: body.email }),
    ),

    post(
      '/auth/password/reset',
      {
        summary: "Set a password, with its link's token",
        description: 'Ends all sessions.',
        access: 'public',
        body: z.strictObject({ token: OpaqueToken, newPassword: newPassword(services.config) }),
        refuses: ['invalid_link_token', 'rate_limited'],
      },
      ({ body, req }) =>
        limitBadLinks(req, () =>
          resetPassword(services, body.token, body.newPassword, visitOf(req)),
        ),
    ),
  ];
}
