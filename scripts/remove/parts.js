import { existsSync } from 'node:fs';

// What a part has beyond the files that bear its name. What several parts list goes with the last.
// `sections` are headings in the docs, and `declarations` are names in the files of WIRING.
const TABLE = {
  pages: {
    files: [
      'docs/account.png',
      ...['totp', 'passkeys', 'oidc'].map((name) => `test/browser/${name}.test.ts`),
    ],
  },
  totp: {
    files: ['src/features/pages/ui/sections/totp.js', 'test/support/totp.ts', 'docs/signing-in.md'],
    sections: ['docs/signing-in.md#second-factor'],
    models: ['TotpFactor', 'RecoveryCode'],
    packages: ['otpauth', 'qrcode', '@types/qrcode'],
  },
  passkeys: {
    files: [
      'src/features/pages/ui/sections/passkeys.js',
      'test/support/authenticator.ts',
      'docs/signing-in.md',
    ],
    sections: ['docs/signing-in.md#passkeys'],
    models: ['Passkey'],
    packages: ['@simplewebauthn/server'],
  },
  oidc: {
    files: [
      'src/features/pages/ui/sections/providers.js',
      'test/support/provider.ts',
      'docs/signing-in.md',
    ],
    sections: ['docs/signing-in.md#outside-providers'],
    settings: ['OIDC_<NAME>_ISSUER'],
    declarations: ['PROVIDER_SETTINGS'],
    models: ['OutsideIdentity'],
    packages: ['openid-client', 'oidc-provider'],
  },
  oauth: {
    files: ['src/features/oauth/commands.ts', 'src/core/http/basic-header.ts'],
    models: ['Client'],
    packages: ['openid-client'],
  },
  tenants: {
    sections: ['docs/authorization.md#a-tenant-role'],
    models: ['Tenant', 'Membership', 'FormerTenant'],
  },
  basic: { files: ['src/core/http/basic-header.ts'], settings: ['BASIC_AUTH_ENABLED'] },
  delegation: { settings: ['AUTH_DELEGATE_URL'], models: ['DelegatedUser'] },
  metrics: {
    sections: ['docs/deployment.md#metrics'],
    settings: ['METRICS_TOKEN'],
    packages: ['prom-client'],
  },
  transfer: {
    files: ['src/features/transfer/commands.ts', 'bench/import.js', 'docs/moving-users.md'],
    sections: ['docs/performance.md#import'],
    packages: ['csv-parse', 'csv-stringify'],
  },
  gateway: {
    files: ['test/examples/demo.test.ts'],
    sections: ['docs/services.md#the-gateway-example'],
    settings: ['RESOURCE_SERVICE_URL', 'BACKEND_SERVICE_URL'],
    models: ['Note'],
    scripts: ['demo'],
  },
  library: { models: ['Author', 'Member', 'Book'] },
  'token-service': {
    sections: ['docs/services.md#the-token-service-example'],
    settings: ['TOKEN_SERVICE_ENABLED'],
  },
};

/** The only source that is edited. Elsewhere, a use of a removed part is left to the type checker. */
export const WIRING = [
  ...['app', 'services', 'main', 'index', 'settings', 'config'].map((name) => `src/${name}.ts`),
  'src/core/cli/user.ts',
  'src/features/pages/ui/account.js',
];

export const PARTS = Object.keys(TABLE);

export const foldersOf = (part) => [`src/features/${part}`, `src/examples/${part}`];

export const presentParts = () => PARTS.filter((part) => foldersOf(part).some(existsSync));

/** What these parts list under `key`, and no part that stays does. */
export function listedOnlyBy(parts, key) {
  const listed = (names) => new Set(names.flatMap((name) => TABLE[name][key] ?? []));
  const kept = listed(presentParts().filter((name) => !parts.includes(name)));
  return [...listed(parts)].filter((item) => !kept.has(item));
}
