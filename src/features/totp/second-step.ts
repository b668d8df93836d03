import { z } from 'zod';
import { Refusal } from '../../errors.js';
import type { Visit } from '../../http/visit.js';
import type { Transaction } from '../../platform/database.js';
import type { Services } from '../../services.js';
import { lockUnchanged } from '../accounts/lock.js';
import { findTicket, issueTicket, spendTicket } from '../links/tickets.js';
import { admit, startSession, type LoginStep } from '../sessions/log-in.js';
import type { Login } from '../sessions/schemas.js';
import { withCode } from './codes.js';
import { findFactor } from './factor.js';

const TTL_SECONDS = 5 * 60;

/** The login that waits for its code. */
const Paused = z.object({
  sessionEpoch: z.int(),
  tenant: z.string().optional(),
  useCookie: z.boolean().optional(),
});

export const secondFactor: LoginStep = async (services, user, request) => {
  if (request.isMultiFactor || !(await findFactor(services.db, user.id))) return;
  if (!request.isInteractive)
    throw new Refusal('mfa_required', 'This account has a second factor. Log in at /auth/login.');

  const subject = JSON.stringify(Paused.parse({ ...request, sessionEpoch: user.sessionEpoch }));
  const mfaToken = await issueTicket(services, {
    purpose: 'mfa',
    userId: user.id,
    subject,
    ttlSeconds: TTL_SECONDS,
  });
  throw new Refusal('mfa_required', 'Send the mfaToken and a code to /auth/mfa/verify.', {
    members: { mfaToken },
  });
};

const startOver = () =>
  new Refusal('invalid_credentials', 'The mfaToken was used already or has expired. Log in again.');

export async function findPausedLogin(services: Services, mfaToken: string) {
  const ticket = await findTicket(services, mfaToken, 'mfa');
  const factor =
    ticket?.userId &&
    (await services.db.totpFactor.findUnique({
      where: { userId: ticket.userId, confirmed: true },
      include: { user: true },
    }));
  if (!ticket || !factor) throw startOver();
  const { sessionEpoch, ...request } = Paused.parse(JSON.parse(ticket.subject));
  // As the first step saw it, so that whatever has ended the user's sessions since ends this too.
  return { ticket, factor, request, user: { ...factor.user, sessionEpoch } };
}

type PausedLogin = Awaited<ReturnType<typeof findPausedLogin>>;

export async function finishLogin(
  services: Services,
  { ticket, factor, request, user }: PausedLogin,
  code: string,
  visit: Visit,
): Promise<Login> {
  await admit(services, user, { ...request, isMultiFactor: true });
  async function spend(tx: Transaction): Promise<void> {
    await lockUnchanged(tx, user, 'invalid_credentials');
    if (!(await spendTicket(tx, ticket))) throw startOver();
  }
  await withCode(services, { factor, code, visit }, spend, async () => {});
  return startSession(services, user, { ...request, ...visit });
}
