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
import { spellingsOf, tidyEmail } from './email-address.js';
import type { Registration } from './schemas.js';

/**
 * The user of this address, however it is spelled. Send mail to `user.email`, never to what was
 * typed. Where two accounts have spellings of one address, each is found by its own.
 */
export async function findUserByEmail(db: Transaction, email: string): Promise<User | null> {
  const spellings = spellingsOf(email);
  const users = await db.user.findMany({ where: { email: { in: spellings } } });
  return (
    spellings.flatMap((spelling) => users.filter((user) => user.email === spelling))[0] ?? null
  );
}

/** A username has no @, so one name can't mean two users. */
export async function findUserByLogin(db: Transaction, login: string): Promise<User | null> {
  if (login.includes('@')) return findUserByEmail(db, login);
  const user = await db.user.findUnique({ where: { username: login } });
  // An address may have been typed with a full-width ＠.
  return user ?? (tidyEmail(login).includes('@') ? findUserByEmail(db, login) : null);
}

const emailTaken = (): Refusal =>
  new Refusal('email_taken', 'This e-mail has an account. Log in instead.');

/** Call before storing an address. The unique index cannot see that two spellings are one. */
export async function requireNoOtherSpelling(
  tx: Transaction,
  email: string,
  ownerId?: string,
): Promise<void> {
  const spellings = spellingsOf(email);
  if (spellings.length === 1) return;
  await lock(tx, 'email-spellings');
  const where = { email: { in: spellings }, id: { not: ownerId } };
  if (await tx.user.count({ where })) throw emailTaken();
}

/** The unique indexes decide who gets a name. A look-up beforehand would lose the race. */
export function refuseIfTaken(error: unknown): never {
  if (isTaken(error, 'email')) throw emailTaken();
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
  const passwordHash = await stores.hasher.hash(password, visit.hasLeft);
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
  if (fields.email) await requireNoOtherSpelling(tx, fields.email);
  const email = fields.email && tidyEmail(fields.email);
  const user = await tx.user
    .create({ data: { ...fields, email, createdAt: now, updatedAt: now } })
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
