import type { SettingsOf, SettingsSource } from '../../core/config/source.js';
import * as setting from '../../core/config/setting-types.js';
/** One set for each outside provider, as OIDC_<NAME>_ISSUER and so on. */
const PROVIDER_SETTINGS = {
  ISSUER: setting.url.regex(
    /^(https:|http:\/\/(localhost|127\.0\.0\.1|\[::1\])([:/]|$))/,
    'must be an https address, or one on this machine',
  ),
  CLIENT_ID: setting.text,
  CLIENT_SECRET: setting.text,
  MAX_AGE: setting.duration(0).optional(),
};

const NAMES_A_PROVIDER = /^OIDC_([A-Z\d_]+)_(ISSUER|CLIENT_ID|CLIENT_SECRET(_FILE)?)$/;

export type ProviderSettings = SettingsOf<typeof PROVIDER_SETTINGS> & { name: string };

/** The providers are whichever the settings name. */
export function readProviders(source: SettingsSource): ProviderSettings[] {
  const names = source.names.flatMap((name) => NAMES_A_PROVIDER.exec(name)?.[1] ?? []);
  return [...new Set(names)].sort().map((name) => ({
    ...source.read(PROVIDER_SETTINGS, `OIDC_${name}_`),
    name: name.toLowerCase(),
  }));
}
