import type { Config } from '../../config.js';
import { Refusal } from '../../errors.js';
import type { Visit } from '../../http/visit.js';
import { isTaken, lock, type Transaction, type User } from '../../platform/database.js';
import type { Role } from '../../roles.js';
import type { Stores } from '../../services.js';
import { audit } from '../audit/audit.js';
import { voidLinks } from '../links/links.js';
import { queueMail } from '../mail/queue.js';
import { endingSessions } from '../sessions/end.js';
import type { Registration } from './schemas.js';

/** A username has no @, so one name can't mean two users. */
export const findUserByLogin = (db: Transaction, login: string): Promise<User | null> =>
  db.user.findUnique({ where: login.includes('@') ? { email: login } : { username: login } });

/** The unique indexes decide who gets a name. A look-up beforehand would lose the race. */
export function refuseIfTaken(error: unknown): never {
  if (isTaken(error, 'email'))
    throw new Refusal('email_taken', 'This e-mail has an account. Log in instead.');
  if (isTaken(error, 'username')) throw new Refusal('username_taken', 'This username is taken.');
  throw error;
}

export function requireOpenRegistration({ REGISTRATION_ENABLED }: Config): void {
  if (REGISTRATION_ENABLED) return;
  throw new Refusal(
    'registration_disabled',
    'Registration is closed. Ask an admin for an account.',
  );
}

export async function createUser(
  stores: Stores,
  { password, ...fields }: Registration & { role: Role; emailVerified?: boolean },
  visit: Visit,
): Promise<User> {
  const passwordHash = await stores.hasher.hash(password);
  return stores.db.$transaction((tx) => insertUser(stores, tx, { ...fields, passwordHash }, visit));
}

type NewUser = Pick<User, 'role'> &
  Partial<Pick<User, 'email' | 'username' | 'name' | 'passwordHash' | 'emailVerified'>>;

/** Also sends the link that confirms the address, unless that is settled. */
export async function insertUser(
  stores: Stores,
  tx: Transaction,
  fields: NewUser,
  visit: Visit,
): Promise<User> {
  const now = stores.clock();
  const user = await tx.user
    .create({ data: { ...fields, createdAt: now, updatedAt: now } })
    .catch(refuseIfTaken);
  if (user.email && !user.emailVerified)
    await queueMail(stores, { kind: 'verify', to: user.email, userId: user.id }, tx);
  await audit(stores, 'user_created', visit, user.id, tx);
  return user;
}

/** Call before taking a user's standing away. The lock keeps two admins from removing each other. */
export async function requireAnotherAdmin(tx: Transaction, userId: string): Promise<void> {
  await lock(tx, 'admins');
  const where = { role: 'ADMIN', disabled: false };
  const [only, second] = await tx.user.findMany({ where, select: { id: true }, take: 2 });
  if (only?.id !== userId || second) return;
  throw new Refusal('last_admin', 'This is the last enabled admin. Make another one first.');
}

export function deleteUser(stores: Stores, user: User, visit: Visit): Promise<void> {
  return endingSessions(stores, async (tx, endSessions) => {
    await endSessions({ userId: user.id });
    await requireAnotherAdmin(tx, user.id);
    for (const attachment of stores.attachments) await attachment.onDelete?.(tx, user.id);
    await voidLinks(tx, user);
    await tx.user.deleteMany({ where: { id: user.id } });
    await audit(stores, 'user_deleted', visit, user.id, tx);
  });
}
