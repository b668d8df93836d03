import { z } from 'zod';
import { limitFailures } from '../../http/rate-limit.js';
import { post, type Route } from '../../http/route.js';
import { OpaqueToken } from '../../http/schemas.js';
import { visitOf } from '../../http/visit.js';
import type { Services } from '../../services.js';
import { Email } from '../accounts/schemas.js';
import { storedUser } from '../accounts/stored-user.js';
import { LINK_LIMIT } from '../links/links.js';
import { MAIL_LIMIT, requestMail } from '../mail/queue.js';
import { CONFIRM_REASONS, confirmIdentity } from '../passwords/confirm.js';
import { Password } from '../passwords/schemas.js';
import { requestEmailChange, verifyEmail } from './change.js';

export function emailRoutes(services: Services): Route[] {
  const limitBadLinks = limitFailures(services.limiter, LINK_LIMIT);

  return [
    post(
      '/auth/email',
      {
        summary: 'Change your e-mail',
        description: 'It changes when the link that is sent to the new address is used.',
        access: storedUser(services.db),
        limit: MAIL_LIMIT,
        body: z.strictObject({
          email: Email.meta({ example: 'ada@example.org' }),
          password: Password.optional(),
        }),
        status: 202,
        refuses: [...CONFIRM_REASONS, 'email_taken', 'conflict'],
      },
      async ({ user, body, req }) => {
        await confirmIdentity(services, req, user, body.password);
        await requestEmailChange(services, user, body.email, visitOf(req));
      },
    ),

    post(
      '/auth/email/verify',
      {
        summary: "Confirm an e-mail, with its link's token",
        access: 'public',
        body: z.strictObject({ token: OpaqueToken }),
        refuses: ['invalid_link_token', 'email_taken', 'rate_limited'],
      },
      ({ body, req }) => limitBadLinks(req, () => verifyEmail(services, body.token, visitOf(req))),
    ),

    post(
      '/auth/email/resend',
      {
        summary: 'Send the link that confirms an e-mail again',
        access: 'public',
        limit: MAIL_LIMIT,
        body: z.strictObject({ email: Email }),
        status: 202,
      },
      ({ body }) => requestMail(services, { kind: 'verify', to: body.email }),
    ),
  ];
}
