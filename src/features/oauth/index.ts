import { defineFeature } from '../../core/index.js';
import { addClientCommands } from './commands.js';
import { oauthErrors } from './errors.js';
import { oauthRoutes } from './routes.js';
import { tour } from './tour.js';

/** OAuth 2.0: clients, the token endpoint, introspection and revocation. */
export const oauth = defineFeature({
  name: 'oauth',
  title: 'OAuth 2.0',
  routes: oauthRoutes,
  tour,
  commands: addClientCommands,
  mountPublic: (router) => router.use('/oauth', oauthErrors),
});
