// Writes that change nothing, for their side effect: the row is locked until the transaction ends.
import { Refusal, type Reason } from '../../errors.js';
import type { Transaction, User } from '../../platform/database.js';

export async function lockUser(tx: Transaction, id: string): Promise<User | null> {
  const [user] = await tx.user.updateManyAndReturn({
    where: { id },
    data: { sessionEpoch: { increment: 0 } },
  });
  return user ?? null;
}

/**
 * Checking a password takes a while. Either this sees that the user's sessions were ended
 * meanwhile, or whoever ends them sees what this transaction does.
 */
export async function lockUnchanged(
  tx: Transaction,
  seen: User,
  reason: Reason = 'conflict',
): Promise<User> {
  const user = await lockUser(tx, seen.id);
  if (user?.sessionEpoch === seen.sessionEpoch) return user;
  throw new Refusal(reason, 'The account has just changed. Log in again.');
}
