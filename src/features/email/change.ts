import { Refusal } from '../../errors.js';
import type { Visit } from '../../http/visit.js';
import type { User } from '../../platform/database.js';
import type { Services } from '../../services.js';
import { tidyEmail } from '../accounts/email-address.js';
import { lockUnchanged } from '../accounts/lock.js';
import { findUserByEmail, refuseIfTaken, requireNoOtherSpelling } from '../accounts/users.js';
import { audit } from '../audit/audit.js';
import { requireLink, spendLink, voidLinks } from '../links/links.js';
import { limitMailTo, queueMail } from '../mail/queue.js';

/** Nothing changes until the link that goes to the new address is used. */
export async function requestEmailChange(
  services: Services,
  user: User,
  to: string,
  visit: Visit,
): Promise<void> {
  const mail = { kind: 'change', to: tidyEmail(to), userId: user.id } as const;
  await limitMailTo(services, mail);
  await services.db.$transaction(async (tx) => {
    await lockUnchanged(tx, user);
    if (await findUserByEmail(tx, to))
      throw new Refusal('email_taken', 'This e-mail has an account.');
    // Asking again takes back an address that was mistyped.
    await tx.mail.deleteMany({ where: { userId: user.id, kind: 'change' } });
    await tx.ticket.deleteMany({ where: { userId: user.id, purpose: 'change' } });
    await queueMail(services, mail, tx);
    await audit(services, 'email_change_requested', visit, user.id, tx);
  });
}

/** Takes the link of a registration or of a change. */
export async function verifyEmail(services: Services, token: string, visit: Visit): Promise<void> {
  const link = await requireLink(services, token, 'verify', 'change');
  await services.db.$transaction(async (tx) => {
    const user = await spendLink(tx, link);
    if (link.purpose === 'change') await requireNoOtherSpelling(tx, link.subject, user.id);
    const data = { email: link.subject, emailVerified: true, updatedAt: services.clock() };
    await tx.user.update({ where: { id: user.id }, data }).catch(refuseIfTaken);
    if (link.purpose === 'verify') return audit(services, 'email_verified', visit, user.id, tx);

    await voidLinks(tx, user);
    if (user.email)
      await queueMail(services, { kind: 'changed', to: user.email, userId: user.id }, tx);
    await audit(services, 'email_changed', visit, user.id, tx);
  });
}
