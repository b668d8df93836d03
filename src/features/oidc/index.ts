import { defineFeature } from '../../core/index.js';
import { oidcRoutes } from './routes.js';
import { readProviders, type ProviderSettings } from './settings.js';
import { tour } from './tour.js';

/** Signing in through outside providers, by OpenID Connect. */
export const oidc = defineFeature({
  name: 'oidc',
  title: 'Outside providers',
  readSettings: (source) => ({ OIDC: readProviders(source) }),
  routes: oidcRoutes,
  tour,
  ui: new URL('ui', import.meta.url),
  pageFacts: ({ config }) => ({ providers: config.OIDC.map(({ name }) => name) }),
  hooks: {
    async signInMethods({ userId, tx }, { config }) {
      const identities = await tx.outsideIdentity.findMany({ where: { userId } });
      return identities.map(({ id, provider }) => ({
        id,
        label: `Login with ${provider}`,
        // A provider that has left the settings lets nobody in.
        isEnoughAlone: config.OIDC.some(({ name }) => name === provider),
        remove: () => tx.outsideIdentity.delete({ where: { id } }),
      }));
    },
    countUnexported: async (_event, { db }) => ({
      'linked providers': await db.outsideIdentity.count(),
    }),
  },
});

declare module '../../core/index.js' {
  interface Config {
    OIDC: ProviderSettings[];
  }
}
