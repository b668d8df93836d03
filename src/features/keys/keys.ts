import { isHmac, type Config } from '../../config.js';
import { Refusal, SetupError } from '../../errors.js';
import type { Visit } from '../../http/visit.js';
import { thumbprint } from '../../jwt/jwk.js';
import { importKeys, type KeySource } from '../../jwt/key-source.js';
import { fits, importKey, KeyError, type Key } from '../../jwt/keys.js';
import { remoteKeySet } from '../../jwt/remote-key-set.js';
import type { Stores } from '../../services.js';
import { audit } from '../audit/audit.js';
import { managedKeys } from './managed-keys.js';
import { ensureRing, resealRing } from './ring.js';

export interface OwnKeys {
  /** The key to sign a token with that will live this long. */
  signing(ttlSeconds: number): Promise<Key>;
  all(): Key[] | Promise<Key[]>;
  rotate(revoke: boolean): Promise<void>;
}

export interface Keys extends OwnKeys {
  /** Our own first, so that our tokens never wait for another issuer's JWK Set. */
  trusted: KeySource[];
}

export const usesRing = (config: Config): boolean => !isHmac(config) && !config.JWT_PRIVATE_KEY;

export async function openKeys(stores: Stores): Promise<Keys> {
  const foreign = foreignKeys(stores);
  const own = usesRing(stores.config) ? await managedKeys(stores) : fixedKey(stores.config);
  return { ...own, trusted: [own.all, ...foreign] };
}

export async function rotateKeys(
  services: Stores & { keys: Keys },
  revoke: boolean,
  visit: Visit,
): Promise<{ kid?: string }> {
  await services.keys.rotate(revoke);
  await audit(services, revoke ? 'keys_revoked' : 'keys_rotated', visit);
  return { kid: (await services.keys.signing(0)).kid };
}

/** Brings the stored ring in line with the settings. Only a server does, as it starts. */
export async function adoptSettings(stores: Stores): Promise<void> {
  await resealRing(stores);
  if (usesRing(stores.config)) await ensureRing(stores, stores.config.JWT_ALGORITHM);
}

function fromSetting<T>(name: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof KeyError)) throw error;
    throw new SetupError(
      `The settings are not right:\n  ${name} cannot be used. ${error.message}.`,
    );
  }
}

function fixedKey(config: Config): OwnKeys {
  const name = isHmac(config) ? 'JWT_SECRET' : 'JWT_PRIVATE_KEY';
  const key = fromSetting(name, () =>
    importKey(config[name] ?? '', { algorithm: config.JWT_ALGORITHM }),
  );
  if (!isHmac(config)) key.kid ??= thumbprint(key);
  const all = [key];
  return {
    signing: async () => key,
    all: () => all,
    rotate() {
      throw new Refusal(
        'conflict',
        `Only the managed key ring rotates. This server signs with ${name}.`,
      );
    },
  };
}

function foreignKeys({ config, clock }: Stores): KeySource[] {
  const { JWT_PUBLIC_KEY, JWT_JWKS_URL, JWT_ALGORITHM } = config;
  const asForeign = (key: Key): Key => ({ ...key, foreign: true });
  const sources: KeySource[] = [];

  if (JWT_PUBLIC_KEY) {
    // A PEM names no algorithm. It takes ours if it can, and else the usual one of its kind.
    const isPem = JWT_PUBLIC_KEY.includes('-----BEGIN');
    const keys = fromSetting('JWT_PUBLIC_KEY', () => importKeys(JWT_PUBLIC_KEY))
      .map((key) =>
        isPem && fits(key.verifyWith, JWT_ALGORITHM) ? { ...key, algorithm: JWT_ALGORITHM } : key,
      )
      .map(asForeign);
    sources.push(() => keys);
  }
  if (JWT_JWKS_URL) {
    const remote = remoteKeySet(JWT_JWKS_URL, { clock });
    sources.push(async (header) => (await remote(header)).map(asForeign));
  }
  return sources;
}
