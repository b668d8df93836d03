import { randomUUID } from 'node:crypto';
import { ADDED_COLUMNS, takenColumn } from '../../core/auth/user-columns.js';
import { fieldDefaults } from '../../core/auth/user-fields.js';
import { isTaken, type Transaction } from '../../core/platform/database.js';
import { Prisma } from '../../core/platform/generated/client.js';
import type { Services } from '../../core/services.js';
import { SetupError } from '../../kit/errors.js';
import { BUILT_IN_HEADINGS, type UserRecord } from './record.js';

const COLUMNS = [
  ...BUILT_IN_HEADINGS.filter((name) => name !== 'roles'),
  'otherRoles',
  'updatedAt',
] as const;

/** The kind of id that Prisma gives a user, which sorts by time (RFC 9562, section 5.7). */
function uuidV7(now: Date): string {
  const time = now.getTime().toString(16).padStart(12, '0');
  return `${time.slice(0, 8)}-${time.slice(8)}-7${randomUUID().slice(15)}`;
}

/** Returns how many were stored, which is too few if an id, an e-mail or a username is taken. */
export async function insertUsers(
  services: Services,
  tx: Transaction,
  users: UserRecord[],
  now: Date,
): Promise<number> {
  const rows = users.map(({ id = uuidV7(now), createdAt = now, ...user }) => ({
    id,
    createdAt,
    updatedAt: now,
    ...user,
  }));
  // Only Prisma knows the defaults of the owner's columns, and their names and types in the database.
  if (ADDED_COLUMNS.length > 0) {
    const data = rows.map((row) => ({ ...fieldDefaults(services), ...row }));
    const { count } = await tx.user.createMany({ data }).catch((error: unknown) => {
      const column = takenColumn(error);
      if (column)
        throw new SetupError(`Nothing was imported: two users would have the same ${column}.`);
      if (isTaken(error)) return { count: 0 };
      throw error;
    });
    return count;
  }

  // In SQL, since `createMany` takes five times as long, and all other writers are waiting.
  const values = rows.map(
    (row) => Prisma.sql`(${Prisma.join(COLUMNS.map((column) => row[column] ?? null))})`,
  );
  const columns = Prisma.raw(COLUMNS.map((column) => `"${column}"`).join(', '));
  return tx.$executeRaw`
    INSERT INTO "User" (${columns}) VALUES ${Prisma.join(values)} ON CONFLICT DO NOTHING`;
}
