import { Refusal } from '../../errors.js';
import type { Visit } from '../../http/visit.js';
import { isTaken, lock, type Transaction, type User } from '../../platform/database.js';
import type { Attachment, Services } from '../../services.js';
import { lockUser } from '../accounts/lock.js';
import { insertOutsideUser } from '../accounts/outside-user.js';
import { Email } from '../accounts/schemas.js';
import { findUserByEmail } from '../accounts/users.js';
import { audit } from '../audit/audit.js';
import type { Outsider } from './provider.js';

/** One statement, so that the link and the user are seen as they were at the same moment. */
const findUser = (db: Transaction, { issuer, subject }: Outsider): Promise<User | null> =>
  db.user.findFirst({ where: { identities: { some: { issuer, subject } } } });

async function insertIdentity(
  services: Services,
  tx: Transaction,
  provider: string,
  { issuer, subject }: Outsider,
  userId: string,
  visit: Visit,
): Promise<void> {
  await tx.outsideIdentity
    .create({ data: { issuer, subject, provider, userId, createdAt: services.clock() } })
    .catch((error: unknown) => {
      throw isTaken(error)
        ? new Refusal('conflict', 'This provider, or your account there, is linked already.')
        : error;
    });
  await audit(services, 'provider_linked', visit, userId, tx);
}

/** The user that the identity is linked to, or else a new one. Never one that has the same e-mail. */
export async function userOf(
  services: Services,
  provider: string,
  outsider: Outsider,
  visit: Visit,
): Promise<User> {
  const known = await findUser(services.db, outsider);
  if (known) return known;
  const { email, email_verified, name } = await outsider.profile();

  return services.db.$transaction(async (tx) => {
    // Two first sign-ins at once make one user.
    await lock(tx, 'oidc');
    const justMade = await findUser(tx, outsider);
    if (justMade) return justMade;
    if (await findUserByEmail(tx, Email.safeParse(email).data ?? '')) {
      throw new Refusal(
        'email_taken',
        'This e-mail has an account. Log in to it, and link the provider there.',
      );
    }
    const user = await insertOutsideUser(
      services,
      tx,
      { email, emailVerified: email_verified === true, name, role: 'USER' },
      visit,
    );
    await insertIdentity(services, tx, provider, outsider, user.id, visit);
    return user;
  });
}

export interface Linker {
  id: string;
  sessionEpoch: number;
}

export function link(
  services: Services,
  provider: string,
  outsider: Outsider,
  linker: Linker,
  visit: Visit,
): Promise<void> {
  return services.db.$transaction(async (tx) => {
    if ((await lockUser(tx, linker.id))?.sessionEpoch !== linker.sessionEpoch) {
      throw new Refusal('reauthentication_required', 'The account has just changed. Log in again.');
    }
    await insertIdentity(services, tx, provider, outsider, linker.id, {
      ...visit,
      actorId: linker.id,
    });
  });
}

export const outsideIdentities: Attachment = {
  name: 'linked providers',
  onReclaim: (tx, userId) => tx.outsideIdentity.deleteMany({ where: { userId } }),
  // A provider that has left the settings lets nobody in.
  countWaysIn: (tx, userId, { config }) =>
    tx.outsideIdentity.count({
      where: { userId, provider: { in: config.OIDC.map(({ name }) => name) } },
    }),
  countUnexported: (db) => db.outsideIdentity.count(),
};
