import { Refusal } from '../../errors.js';
import type { Visit } from '../../http/visit.js';
import { addSeconds } from '../../platform/clock.js';
import {
  isTaken,
  lock,
  type Membership,
  type Tenant,
  type Transaction,
  type User,
} from '../../platform/database.js';
import type { Attachment, Stores } from '../../services.js';
import { lockUnchanged, lockUser } from '../accounts/lock.js';
import { findUserByLogin } from '../accounts/users.js';
import { audit } from '../audit/audit.js';
import { endingSessions } from '../sessions/end.js';
import { requireMembership, type TenantRole } from './rules.js';

/** Call before an owner stops being one. */
async function requireAnotherOwner(
  tx: Transaction,
  { slug, userId, role }: Membership,
): Promise<void> {
  if (role !== 'OWNER') return;
  if (await tx.membership.count({ where: { slug, role, userId: { not: userId } } })) return;
  throw new Refusal(
    'conflict',
    `The tenant ${slug} would have no owner. Make another one, or close it.`,
  );
}

/** The sessions that are in the tenant, or have left it so lately that tokens for it still live. */
function sessionsIn({ config, clock }: Stores, { slug, userId }: Membership) {
  const formerly = { some: { slug, until: { gt: addSeconds(clock(), -config.JWT_LEEWAY) } } };
  return { userId, OR: [{ tenant: slug }, { formerTenants: formerly }] };
}

export function createTenant(
  { db, clock }: Stores,
  user: User,
  fields: { slug: string; name: string },
): Promise<Tenant> {
  const members = {
    create: { userId: user.id, role: 'OWNER', addedAs: user.username ?? user.email ?? user.id },
  };
  return db.$transaction(async (tx) => {
    await lockUnchanged(tx, user);
    return tx.tenant
      .create({ data: { ...fields, createdAt: clock(), members } })
      .catch((error: unknown) => {
        throw isTaken(error) ? new Refusal('conflict', 'This slug is taken.') : error;
      });
  });
}

export function addMember(
  stores: Stores,
  by: Membership,
  login: string,
  role: TenantRole,
  visit: Visit,
): Promise<Membership> {
  return stores.db.$transaction(async (tx) => {
    const user = await findUserByLogin(tx, login);
    // Anyone can register an address. Only its proof shows who is being let in.
    if (!user || (login.includes('@') && !user.emailVerified) || !(await lockUser(tx, user.id))) {
      throw new Refusal('not_found', 'No user has this username, or this e-mail verified.');
    }
    await lock(tx, 'tenants');
    await requireMembership(tx, by.slug, by.userId, 'OWNER');
    await audit(stores, 'member_added', visit, user.id, tx);
    return tx.membership
      .create({ data: { slug: by.slug, userId: user.id, role, addedAs: login } })
      .catch((error: unknown) => {
        throw isTaken(error, 'userId')
          ? new Refusal('conflict', 'This user is a member already.')
          : error;
      });
  });
}

/** Gives a member another role, or with `null` removes them. Either ends their sessions there. */
export function changeMember(
  stores: Stores,
  by: Membership,
  userId: string,
  role: TenantRole | null,
  visit: Visit,
): Promise<Membership> {
  return endingSessions(stores, async (tx, endSessions) => {
    // The user, then the tenants: the same order as in a deletion, or the two could deadlock.
    await lockUser(tx, userId);
    await lock(tx, 'tenants');
    const isLeaving = userId === by.userId && !role;
    // Asked again under the lock: another owner may just have removed this one.
    if (!isLeaving) await requireMembership(tx, by.slug, by.userId, 'OWNER');
    const where = { slug_userId: { slug: by.slug, userId } };
    const member = await tx.membership.findUnique({ where });
    if (!member) throw new Refusal('not_found', 'This user is no member.');
    if (member.role === role) return member;

    await requireAnotherOwner(tx, member);
    // A login under way reads the membership after its session is stored, so it needn't fail.
    await endSessions(sessionsIn(stores, member), { loginsToo: false });
    await audit(stores, role ? 'member_role_changed' : 'member_removed', visit, userId, tx);
    return role ? tx.membership.update({ where, data: { role } }) : tx.membership.delete({ where });
  });
}

/** The way out for its last member. The slug stays taken, so nobody inherits what is filed under it. */
export function closeTenant(stores: Stores, by: Membership, visit: Visit): Promise<void> {
  return endingSessions(stores, async (tx, endSessions) => {
    await endSessions(sessionsIn(stores, by));
    await lock(tx, 'tenants');
    if (await tx.membership.count({ where: { slug: by.slug, userId: { not: by.userId } } })) {
      throw new Refusal('conflict', 'Remove the other members first.');
    }
    await tx.membership.deleteMany({ where: { id: by.id } });
    await audit(stores, 'tenant_closed', visit, by.userId, tx);
  });
}

export const memberships: Attachment = {
  name: 'memberships',
  countUnexported: (db) => db.membership.count(),
  async onDelete(tx, userId) {
    await lock(tx, 'tenants');
    for (const member of await tx.membership.findMany({ where: { userId } }))
      await requireAnotherOwner(tx, member);
  },
};
