import { Refusal } from '../../errors.js';
import { asAdmin } from '../../guards/cut-off.js';
import type { Visit } from '../../http/visit.js';
import type { User } from '../../platform/database.js';
import type { Role } from '../../roles.js';
import type { Stores } from '../../services.js';
import { lockUser } from '../accounts/lock.js';
import { requireAnotherAdmin } from '../accounts/users.js';
import { audit } from '../audit/audit.js';
import { voidLinks } from '../links/links.js';
import { storeCutOff } from '../sessions/cut-offs.js';
import { endingSessions, finishEndedSessions } from '../sessions/end.js';

export interface UserChanges {
  role?: Role;
  disabled?: boolean;
  name?: string | null;
}

export const noSuchUser = (): Refusal => new Refusal('not_found', 'There is no such user.');

/** A change of role and a disabling end the user's sessions, whose tokens say otherwise. */
export async function updateUser(
  stores: Stores,
  id: string,
  changes: UserChanges,
  visit: Visit,
): Promise<User> {
  const updated = await endingSessions(stores, async (tx, endSessions) => {
    const user = await lockUser(tx, id);
    if (!user) throw noSuchUser();
    const { role = user.role, disabled = user.disabled } = changes;

    // After a restore, a token may say more than the row does, so a repeated change counts too.
    if (role !== user.role || changes.disabled) {
      await requireAnotherAdmin(tx, id);
      await endSessions({ userId: id });
    } else if (changes.role && role !== 'ADMIN') {
      await storeCutOff(stores, tx, asAdmin(id));
    }
    if (disabled) await voidLinks(tx, user);
    if (role !== user.role) await audit(stores, 'role_changed', visit, id, tx);
    if (disabled !== user.disabled)
      await audit(stores, disabled ? 'user_disabled' : 'user_enabled', visit, id, tx);
    return tx.user.update({ where: { id }, data: { ...changes, updatedAt: stores.clock() } });
  });
  // An earlier try may have stored the change, and then failed to reach the invalidator.
  await finishEndedSessions(stores, id);
  return updated;
}
