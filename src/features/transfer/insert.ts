import { randomUUID } from 'node:crypto';
import type { Transaction } from '../../core/platform/database.js';
import { Prisma } from '../../core/platform/generated/client.js';
import { FIELDS, type UserRecord } from './record.js';

const COLUMNS = [...FIELDS, 'updatedAt'] as const;

/** The kind of id that Prisma gives a user, which sorts by time (RFC 9562, section 5.7). */
function uuidV7(now: Date): string {
  const time = now.getTime().toString(16).padStart(12, '0');
  return `${time.slice(0, 8)}-${time.slice(8)}-7${randomUUID().slice(15)}`;
}

/**
 * Returns how many were stored: a user whose id, e-mail or username is taken is not.
 * In SQL, since `createMany` takes five times as long, and all other writers are waiting.
 */
export function insertUsers(tx: Transaction, users: UserRecord[], now: Date): Promise<number> {
  const rows = users.map(({ id = uuidV7(now), createdAt = now, ...user }) => {
    const row = { id, createdAt, updatedAt: now, ...user };
    return Prisma.sql`(${Prisma.join(COLUMNS.map((column) => row[column] ?? null))})`;
  });
  const columns = Prisma.raw(COLUMNS.map((column) => `"${column}"`).join(', '));
  return tx.$executeRaw`
    INSERT INTO "User" (${columns}) VALUES ${Prisma.join(rows)} ON CONFLICT DO NOTHING`;
}
