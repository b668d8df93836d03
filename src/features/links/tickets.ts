import { addSeconds } from '../../platform/clock.js';
import type { Ticket, Transaction } from '../../platform/database.js';
import { hashSecret, newSecret } from '../../platform/secrets.js';
import type { Stores } from '../../services.js';

interface NewTicket {
  purpose: string;
  ttlSeconds: number;
  subject: string;
  userId?: string;
}

/** Returns the token. Only its hash is stored. */
export async function issueTicket(
  { db, clock }: Stores,
  { ttlSeconds, ...fields }: NewTicket,
  tx: Transaction = db,
): Promise<string> {
  const token = newSecret();
  await tx.ticket.create({
    data: { ...fields, hash: hashSecret(token), expiresAt: addSeconds(clock(), ttlSeconds) },
  });
  return token;
}

export const findTicket = (
  { db, clock }: Stores,
  token: string,
  ...purposes: string[]
): Promise<Ticket | null> =>
  db.ticket.findUnique({
    where: { hash: hashSecret(token), purpose: { in: purposes }, expiresAt: { gt: clock() } },
  });

/** Of several who spend one ticket at once, this is true for one. */
export const spendTicket = async (tx: Transaction, { hash }: Ticket): Promise<boolean> =>
  (await tx.ticket.deleteMany({ where: { hash } })).count === 1;
