import type { Transaction } from '../../platform/database.js';
import type { Stores } from '../../services.js';

/** Not where another service keeps the user's password. */
export async function mayHavePassword(
  { attachments }: Stores,
  tx: Transaction,
  userId: string,
): Promise<boolean> {
  for (const attachment of attachments)
    if (await attachment.forbidsPassword?.(tx, userId)) return false;
  return true;
}
