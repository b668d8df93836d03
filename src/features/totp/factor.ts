import { Secret, TOTP } from 'otpauth';
import { Refusal } from '../../errors.js';
import type { Visit } from '../../http/visit.js';
import type { TotpFactor, Transaction, User } from '../../platform/database.js';
import type { Attachment, Services, Stores } from '../../services.js';
import { lockUnchanged, lockUser } from '../accounts/lock.js';
import { audit } from '../audit/audit.js';
import { queueMail } from '../mail/queue.js';
import { endingSessions } from '../sessions/end.js';
import { hashRecoveryCode, newRecoveryCodes, withCode } from './codes.js';

const RESEAL_BATCH = 500;

export const findFactor = (
  db: Transaction,
  userId: string,
  confirmed = true,
): Promise<TotpFactor | null> => db.totpFactor.findUnique({ where: { userId, confirmed } });

const noFactor = () => new Refusal('not_found', 'This account has no second factor.');

/** Nothing changes for the login until a code confirms that the app has the secret. */
export async function beginFactor(services: Services, user: User) {
  const totp = new TOTP({
    issuer: new URL(services.config.PUBLIC_URL).hostname,
    label: user.email ?? user.username ?? user.id,
    secret: new Secret({ size: 20 }),
  });
  await services.db.$transaction(async (tx) => {
    await lockUnchanged(tx, user);
    if (await findFactor(tx, user.id))
      throw new Refusal('conflict', 'You have a second factor. Remove it first.');
    const secret = services.encryption.seal(totp.secret.base32, user.id);
    await tx.totpFactor.upsert({
      where: { userId: user.id },
      create: { userId: user.id, secret },
      update: { secret },
    });
  });

  const { toDataURL } = await import('qrcode');
  const uri = totp.toString();
  return {
    secret: totp.secret.base32,
    uri,
    qrCode: await toDataURL(uri, { errorCorrectionLevel: 'L' }),
  };
}

/** Returns the recovery codes, this once. The other sessions end, since they came in on less. */
export async function confirmFactor(
  services: Services,
  user: User,
  { code, sessionId }: { code: string; sessionId?: string },
  visit: Visit,
): Promise<string[]> {
  const factor = await findFactor(services.db, user.id, false);
  if (!factor)
    throw new Refusal('conflict', 'Nothing waits to be confirmed. Start with POST /auth/mfa/totp.');
  const codes = newRecoveryCodes();
  await withCode(
    services,
    { factor, code, visit },
    (tx) => lockUnchanged(tx, user),
    async (tx, endSessions) => {
      await endSessions({ userId: user.id, id: { not: sessionId } });
      const recoveryCodes = {
        deleteMany: {},
        createMany: { data: codes.map((each) => ({ hash: hashRecoveryCode(each) })) },
      };
      await tx.totpFactor.update({
        where: { userId: user.id },
        data: { confirmed: true, recoveryCodes },
      });
      await audit(services, 'mfa_enabled', visit, user.id, tx);
    },
  );
  return codes;
}

async function removeFactor(
  stores: Stores,
  tx: Transaction,
  userId: string,
  visit: Visit,
): Promise<void> {
  if ((await tx.totpFactor.deleteMany({ where: { userId, confirmed: true } })).count === 0)
    throw noFactor();
  await audit(stores, 'mfa_removed', visit, userId, tx);
}

export async function removeOwnFactor(
  services: Services,
  user: User,
  code: string,
  visit: Visit,
): Promise<void> {
  const factor = await findFactor(services.db, user.id);
  if (!factor) throw noFactor();
  await withCode(
    services,
    { factor, code, visit },
    (tx) => lockUnchanged(tx, user),
    (tx) => removeFactor(services, tx, user.id, visit),
  );
}

/** The device may be in a thief's hands, so the sessions end. The user is told, in case of a trick. */
export function removeFactorAsAdmin(stores: Stores, userId: string, visit: Visit): Promise<void> {
  return endingSessions(stores, async (tx, endSessions) => {
    const user = await lockUser(tx, userId);
    await removeFactor(stores, tx, userId, visit);
    await endSessions({ userId });
    if (user?.email)
      await queueMail(stores, { kind: 'factor-removed', to: user.email, userId }, tx);
  });
}

/** Throws if a secret cannot be opened, and moves the rest to the first `ENCRYPTION_KEY`. */
async function resealSecrets({ db, encryption }: Stores): Promise<void> {
  const where = { NOT: { secret: { startsWith: encryption.prefix } } };
  for (;;) {
    const stale = await db.totpFactor.findMany({ where, take: RESEAL_BATCH });
    if (stale.length === 0) return;
    await db.$transaction(
      stale.map(({ userId, secret }) =>
        db.totpFactor.updateMany({
          where: { userId, secret },
          data: { secret: encryption.seal(encryption.open(secret, userId), userId) },
        }),
      ),
    );
  }
}

export const totpFactors: Attachment = {
  name: 'second factors',
  onStart: resealSecrets,
  onReclaim: (tx, userId) => tx.totpFactor.deleteMany({ where: { userId } }),
  countUnexported: (db) => db.totpFactor.count({ where: { confirmed: true } }),
};
