import { Mutex } from 'async-mutex';
import { Refusal } from '../../errors.js';
import { isAlgorithm } from '../../jwt/algorithms.js';
import { importKey, type Key } from '../../jwt/keys.js';
import type { SigningKey } from '../../platform/database.js';
import { keepFresh } from '../../platform/fresh.js';
import type { Stores } from '../../services.js';
import type { OwnKeys } from './keys.js';
import { ensureRing, isActive, isInUse, MAX_LAG_SECONDS, rotateRing } from './ring.js';

const unavailable = (cause?: unknown): Refusal =>
  new Refusal('service_unavailable', 'The signing keys are out of reach. Try again.', { cause });

/** The stored ring, answered from a copy in memory. */
export async function managedKeys(stores: Stores): Promise<OwnKeys> {
  const { db, clock, encryption } = stores;
  let ring: { row: SigningKey; key: Key }[] = [];

  const keyOf = ({ kid, algorithm, privateKey }: SigningKey): Key =>
    ring.find(({ row }) => row.kid === kid)?.key ??
    importKey(encryption.open(privateKey, kid), {
      kid,
      algorithm: isAlgorithm(algorithm) ? algorithm : undefined,
    });

  // In turn, or a slow read from before a revocation could land after it.
  const turns = new Mutex();
  const reload = () =>
    turns.runExclusive(async () => {
      const rows = await db.signingKey.findMany({ orderBy: { kid: 'asc' } });
      ring = rows.filter((row) => isInUse(row, stores)).map((row) => ({ row, key: keyOf(row) }));
    });
  const untilFresh = keepFresh(reload, MAX_LAG_SECONDS * 1000, clock);
  const current = async () => {
    await untilFresh()?.catch((cause: unknown) => Promise.reject(unavailable(cause)));
    return ring;
  };

  await ensureRing(stores);
  await untilFresh();

  return {
    all: async () => (await current()).map(({ key }) => key),
    async signing(ttlSeconds) {
      const active = (await current()).find(({ row }) => isActive(row));
      if (!active) throw unavailable();
      const longestTtlSeconds = BigInt(Math.ceil(ttlSeconds));
      if (longestTtlSeconds > active.row.longestTtlSeconds) {
        const where = { kid: active.row.kid, longestTtlSeconds: { lt: longestTtlSeconds } };
        await db.signingKey.updateMany({ where, data: { longestTtlSeconds } });
        active.row.longestTtlSeconds = longestTtlSeconds;
      }
      return active.key;
    },
    async rotate(revoke) {
      await rotateRing(stores, { revoke });
      await reload();
    },
  };
}
