// An owner invites an address, and a mail with a link goes to it. accept-invitation.ts goes on from there.
import { audit } from '../../core/auth/audit.js';
import { spellingsOf, tidyEmail } from '../../core/auth/email-address.js';
import { runHooks } from '../../core/hooks.js';
import type { RequestInfo } from '../../core/http/request-info.js';
import { withoutLinks, type Wording } from '../../core/mail/messages.js';
import { limitMailTo, queueMail } from '../../core/mail/outbox.js';
import {
  lock,
  type Membership,
  type TenantInvitation,
  type Transaction,
} from '../../core/platform/database.js';
import type { Services } from '../../core/services.js';
import { addSeconds } from '../../kit/clock.js';
import { Refusal } from '../../kit/errors.js';
import { EVERYONE } from '../../kit/guards/cut-off.js';
import type { TenantRole } from './roles.js';
import { lockAsOwner } from './rules.js';

const TTL_SECONDS = 7 * 86_400;

/** A `where` for the invitations that can be accepted. A disabled owner lets nobody in. */
export const stillOpen = ({ clock }: Services) => ({
  expiresAt: { gt: clock() },
  sender: { role: 'OWNER', user: { disabled: false } },
});

export const findOpenInvitation = (services: Services, tx: Transaction, id: string) =>
  tx.tenantInvitation.findUnique({
    where: { id, ...stillOpen(services) },
    include: { sender: { include: { tenant: true, user: true } } },
  });

/** For the audit log, such as `acme: bob@example.com as MEMBER`. */
export const auditDetail = ({ slug, email, role }: TenantInvitation): string =>
  `${slug}: ${email} as ${role}`;

/** It never asks whether the address has an account, so neither its answer nor its time can tell. */
export async function invite(
  services: Services,
  by: Membership,
  { email: typed, role }: { email: string; role: TenantRole },
  info: RequestInfo,
): Promise<TenantInvitation> {
  const { slug, userId: senderId } = by;
  const email = tidyEmail(typed);
  const anySpelling = { in: spellingsOf(email) };
  const mail = { kind: 'invitation', to: email };
  await runHooks(services, 'checkEmail', { email });
  await limitMailTo(services, mail);

  return services.db.$transaction(async (tx) => {
    await lockAsOwner(tx, by, info);
    // Only by what the list of members shows anyway, or an owner could guess at their addresses.
    const where = { slug, addedAs: anySpelling, user: { email: anySpelling } };
    if (await tx.membership.count({ where }))
      throw new Refusal('conflict', 'This address is a member already.');

    // Inviting again replaces the earlier invitation, and so its link and its role.
    await tx.tenantInvitation.deleteMany({ where: { slug, email: anySpelling } });
    const expiresAt = addSeconds(services.clock(), TTL_SECONDS);
    const invitation = await tx.tenantInvitation.create({
      data: { slug, senderId, email, role, expiresAt },
    });
    await queueMail(services, { ...mail, about: invitation.id }, tx);
    await audit(services, 'invitation_sent', info, null, tx, auditDetail(invitation));
    return invitation;
  });
}

export const invitationMail: Wording = {
  subject: ({ details }) => `You are invited to ${details.tenant}`,
  body: ({ details: { sender, tenant, role }, appName }) =>
    `${sender || 'Someone'} invites you to join "${tenant}" at ${appName}, with the role ${role}. If you did not expect that, ignore this mail.`,
  action: 'See the invitation',
  async prepare({ about, tx }, services) {
    const { config, clock } = services;
    const invitation = await findOpenInvitation(services, tx, about ?? '');
    if (!invitation) return undefined;
    const { id, role, expiresAt, sender } = invitation;
    // The mail says how long its link works, and may have waited for the mail server.
    const hoursLeft = Math.ceil((+expiresAt - +clock()) / 3_600_000);
    const page = config.INVITATION_URL ?? `${config.PUBLIC_URL}/ui/invitation`;
    return {
      ticket: { page, ttlSeconds: hoursLeft * 3600, subject: id },
      // Anyone can make a tenant, and choose both names for a stranger to read.
      details: {
        tenant: withoutLinks(sender.tenant.name),
        sender: withoutLinks(sender.user.name ?? sender.user.username ?? ''),
        role,
      },
    };
  },
};

export function withdrawInvitation(
  services: Services,
  by: Membership,
  id: string,
  info: RequestInfo,
): Promise<void> {
  return services.db.$transaction(async (tx) => {
    await lockAsOwner(tx, by, info);
    const invitation = await tx.tenantInvitation.findUnique({ where: { id, slug: by.slug } });
    if (!invitation) throw new Refusal('not_found', 'There is no such invitation.');
    await tx.tenantInvitation.deleteMany({ where: { id } });
    await audit(services, 'invitation_withdrawn', info, null, tx, auditDetail(invitation));
  });
}

/**
 * Call as a member is removed or gets another role. What they sent as an owner ends, and so does
 * an invitation to them, with which they could come back.
 */
export async function voidInvitations(
  tx: Transaction,
  { slug, userId }: Membership,
): Promise<void> {
  const { email } = await tx.user.findUniqueOrThrow({ where: { id: userId } });
  const OR = [{ senderId: userId }, { email: { in: email ? spellingsOf(email) : [] } }];
  await tx.tenantInvitation.deleteMany({ where: { slug, OR } });
}

/** Call as an account is recovered. An intruder who had it may have invited themself with it. */
export async function voidIntrudersInvitations(tx: Transaction, userId: string): Promise<void> {
  // An invitation that is being sent or accepted is finished first, or sees this change.
  await lock(tx, 'tenants');
  await tx.tenantInvitation.deleteMany({ where: userId === EVERYONE ? {} : { senderId: userId } });
}
