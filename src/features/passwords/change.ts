import { denied } from '../../guards/rules.js';
import type { Visit } from '../../http/visit.js';
import type { User } from '../../platform/database.js';
import type { Services } from '../../services.js';
import { lockUnchanged } from '../accounts/lock.js';
import { audit } from '../audit/audit.js';
import { requireLink, spendLink, voidLinks } from '../links/links.js';
import { endingSessions } from '../sessions/end.js';
import { mayHavePassword } from './allowed.js';

/** Ends every session but the one that asks. */
export async function changePassword(
  services: Services,
  user: User,
  { password, sessionId }: { password: string; sessionId?: string },
  visit: Visit,
): Promise<void> {
  const passwordHash = await services.hasher.hash(password, visit.hasLeft);
  await endingSessions(services, async (tx, endSessions) => {
    await lockUnchanged(tx, user);
    if (!(await mayHavePassword(services, tx, user.id)))
      throw denied('an account whose password is kept here');
    await tx.user.update({
      where: { id: user.id },
      data: { passwordHash, updatedAt: services.clock() },
    });
    await voidLinks(tx, user);
    await endSessions({ userId: user.id, id: { not: sessionId } });
    await audit(services, 'password_changed', visit, user.id, tx);
  });
}

export async function resetPassword(
  services: Services,
  token: string,
  password: string,
  visit: Visit,
): Promise<void> {
  // Looked up first, so that a made-up token costs no hashing.
  const link = await requireLink(services, token, 'reset');
  const passwordHash = await services.hasher.hash(password, visit.hasLeft);
  await endingSessions(services, async (tx, endSessions) => {
    const user = await spendLink(tx, link);
    const data = { passwordHash, emailVerified: true, updatedAt: services.clock() };
    await tx.user.update({ where: { id: user.id }, data });
    await voidLinks(tx, user);
    await endSessions({ userId: user.id });
    // Whoever registered an address without proving it may not be its owner.
    if (!user.emailVerified)
      for (const attachment of services.attachments) await attachment.onReclaim?.(tx, user.id);
    await audit(services, 'password_reset', visit, user.id, tx);
  });
}
