import { Refusal } from '../../errors.js';
import type { Visit } from '../../http/visit.js';
import type { Transaction, User } from '../../platform/database.js';
import type { Stores } from '../../services.js';
import { audit } from '../audit/audit.js';
import { lockUnchanged } from './lock.js';

/** Runs `remove`, and takes it back if the account could then no longer sign in. */
export function removeWayIn(
  stores: Stores,
  seen: User,
  event: string,
  visit: Visit,
  remove: (tx: Transaction) => Promise<{ count: number }>,
): Promise<void> {
  return stores.db.$transaction(async (tx) => {
    const user = await lockUnchanged(tx, seen);
    if ((await remove(tx)).count === 0)
      throw new Refusal('not_found', 'You have no such way to sign in.');
    await audit(stores, event, visit, user.id, tx);

    if (user.passwordHash && (user.email ?? user.username)) return;
    for (const attachment of stores.attachments)
      if (await attachment.countWaysIn?.(tx, user.id, stores)) return;
    throw new Refusal('conflict', 'This is your last way to sign in. Add another one first.');
  });
}
