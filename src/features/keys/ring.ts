// The managed key ring, as it is stored. The next key is always published ahead of its use, so a
// verifier's cached set already holds it when a rotation makes it the active one.
import { generateKeyPair } from 'node:crypto';
import { promisify } from 'node:util';
import { CURVES, type Algorithm } from '../../jwt/algorithms.js';
import { thumbprint } from '../../jwt/jwk.js';
import { importKey } from '../../jwt/keys.js';
import { addSeconds } from '../../platform/clock.js';
import { lock, type SigningKey, type Transaction } from '../../platform/database.js';
import type { Stores } from '../../services.js';

const RSA_BITS = 2048;

/** How far a running server may be behind the stored ring. */
export const MAX_LAG_SECONDS = 1.5;

const NEXT = { activatedAt: null };
const ACTIVE = { activatedAt: { not: null }, retiredAt: null };

export const isActive = (row: SigningKey): boolean => row.activatedAt !== null && !row.retiredAt;

/** Whether a token that this key signed can still be alive, or is yet to come. */
export function isInUse(
  { retiredAt, longestTtlSeconds }: SigningKey,
  { config, clock }: Stores,
): boolean {
  const afterlifeSeconds = MAX_LAG_SECONDS + Number(longestTtlSeconds) + config.JWT_LEEWAY;
  return !retiredAt || clock() < addSeconds(retiredAt, afterlifeSeconds);
}

async function generate({ encryption }: Stores, algorithm: Algorithm) {
  const namedCurve = CURVES[algorithm];
  const { privateKey } = await (namedCurve
    ? promisify(generateKeyPair)('ec', { namedCurve })
    : promisify(generateKeyPair)('rsa', { modulusLength: RSA_BITS }));
  const kid = thumbprint(importKey(privateKey, { algorithm }));
  const pem = privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
  return { kid, algorithm, privateKey: encryption.seal(pem, kid) };
}

/**
 * Retires the active key for the next one, and makes a new next. `revoke` drops them all first.
 * Given `unless`, it does nothing if that holds once it has the lock.
 */
export async function rotateRing(
  stores: Stores,
  { revoke = false, unless }: { revoke?: boolean; unless?: (tx: Transaction) => Promise<boolean> },
): Promise<void> {
  const algorithm = stores.config.JWT_ALGORITHM;
  const [spare, next] = await Promise.all([
    generate(stores, algorithm),
    generate(stores, algorithm),
  ]);

  await stores.db.$transaction(async (tx) => {
    await lock(tx, 'keys');
    if (await unless?.(tx)) return;
    const now = stores.clock();
    await tx.signingKey.deleteMany({
      where: revoke ? {} : { ...NEXT, algorithm: { not: algorithm } },
    });
    await tx.signingKey.updateMany({ where: ACTIVE, data: { retiredAt: now } });
    const { count } = await tx.signingKey.updateMany({ where: NEXT, data: { activatedAt: now } });
    if (count === 0) await tx.signingKey.create({ data: { ...spare, activatedAt: now } });
    await tx.signingKey.create({ data: next });
  });
}

/** Makes the ring if there is none. With `algorithm`, also if its active key is of another. */
export async function ensureRing(stores: Stores, algorithm?: Algorithm): Promise<void> {
  const isThere = async (tx: Transaction) =>
    (await tx.signingKey.count({ where: { ...ACTIVE, algorithm } })) > 0;
  if (!(await isThere(stores.db))) await rotateRing(stores, { unless: isThere });
}

/** Throws if a key cannot be opened, and moves the rest to the first `ENCRYPTION_KEY`. */
export async function resealRing({ db, encryption }: Stores): Promise<void> {
  const where = { NOT: { privateKey: { startsWith: encryption.prefix } } };
  for (const { kid, privateKey } of await db.signingKey.findMany({ where })) {
    const data = { privateKey: encryption.seal(encryption.open(privateKey, kid), kid) };
    await db.signingKey.updateMany({ where: { kid }, data });
  }
}

export async function sweepRing(stores: Stores): Promise<void> {
  const spent = (await stores.db.signingKey.findMany()).filter((row) => !isInUse(row, stores));
  if (spent.length > 0)
    await stores.db.signingKey.deleteMany({ where: { kid: { in: spent.map(({ kid }) => kid) } } });
}
