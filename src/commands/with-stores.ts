import { loadConfig, type SettingName } from '../config.js';
import { usesRing } from '../features/keys/keys.js';
import { openStores, type Stores } from '../services.js';

/** Runs a command that needs the database, and of the other settings only those that it names. */
export async function withStores(
  uses: SettingName[],
  work: (stores: Stores) => Promise<void>,
): Promise<void> {
  const stores = await openStores(loadConfig({ uses: ['DATABASE_URL', ...uses] }));
  await work(stores).finally(stores.close);
}

/** Those that it takes to sign and to verify as the server does. */
export const keySettings = (): SettingName[] => {
  const isRing = usesRing(loadConfig({ uses: ['JWT_ALGORITHM', 'JWT_PRIVATE_KEY'] }));
  return [
    'JWT_SECRET',
    'JWT_PUBLIC_KEY',
    'JWT_JWKS_URL',
    'JWT_LEEWAY',
    ...(isRing ? (['ENCRYPTION_KEY'] as const) : []),
  ];
};
