import express, { type Express } from 'express';
import { startBackgroundWork } from './background.js';
import type { Config } from './config.js';
import { gatewayRoutes } from './examples/gateway/routes.js';
import { libraryRoutes } from './examples/library/routes.js';
import { tokenServiceRoutes } from './examples/token-service/routes.js';
import { profileRoutes, registerRoute } from './features/accounts/routes.js';
import { adminRoutes } from './features/admin/routes.js';
import { auditRoutes } from './features/audit/routes.js';
import { mountDocs } from './features/docs/routes.js';
import { emailRoutes } from './features/email/routes.js';
import { healthRoutes } from './features/health/routes.js';
import { keyRoutes } from './features/keys/routes.js';
import { mountLinkPages } from './features/links/pages.js';
import { createMetrics } from './features/metrics/metrics.js';
import { oauthErrors } from './features/oauth/errors.js';
import { oauthRoutes } from './features/oauth/routes.js';
import { oidcRoutes } from './features/oidc/routes.js';
import { mountPages } from './features/pages/pages.js';
import { passkeyRoutes } from './features/passkeys/routes.js';
import { passwordRoutes } from './features/passwords/routes.js';
import { sessionListRoutes } from './features/sessions/manage-routes.js';
import { sessionRoutes } from './features/sessions/routes.js';
import { tenantRoutes } from './features/tenants/routes.js';
import { totpRoutes } from './features/totp/routes.js';
import { wall } from './guards/wall.js';
import { readJsonAround } from './http/body.js';
import { cors } from './http/cors.js';
import { mountErrorsLast, requireReadableUrl } from './http/error-handler.js';
import { securityHeaders } from './http/headers.js';
import { mountRoutes } from './http/mount.js';
import { guardPages, guardPlainRoutes, resolveRoutes, tagged, type Entry } from './http/prefix.js';
import { requestLog } from './http/request-log.js';
import type { Route } from './http/route.js';
import { createServices, type Overrides, type Services } from './services.js';

/** Every declared route. Add yours here. */
const routesOf = (services: Services): Entry[] => [
  ...tagged('Log in', [registerRoute(services)], sessionRoutes(services)),
  ...tagged('Account', profileRoutes(services), sessionListRoutes(services)),
  ...tagged('Password and e-mail', passwordRoutes(services), emailRoutes(services)),
  ...tagged('Admin', adminRoutes(services), auditRoutes(services)),
  ...tagged('Keys', keyRoutes(services)),
  ...tagged('Second factor', totpRoutes(services)),
  ...tagged('Passkeys', passkeyRoutes(services)),
  ...tagged('Outside providers', oidcRoutes(services)),
  ...tagged('OAuth 2.0', oauthRoutes(services)),
  ...tagged('Tenants', tenantRoutes(services)),
  ...tagged('Library example', libraryRoutes(services)),
  ...tagged('Gateway example', gatewayRoutes(services)),
  ...tagged('Token service example', tokenServiceRoutes(services)),
  ...tagged('Operations', healthRoutes(services)),
];

export interface AppOptions extends Overrides {
  /** Further declared routes, for a program that embeds the app. */
  routes?: (services: Services) => Entry[];
}

export interface Gatehouse {
  /** Plain Express routes that you add to it stand behind the wall. */
  app: Express;
  services: Services;
  routes: Route[];
  close(): Promise<void>;
}

export async function createApp(config: Config, options: AppOptions = {}): Promise<Gatehouse> {
  const services = await createServices(config, options);
  const metrics = createMetrics(services);
  const entries = [
    ...routesOf(services),
    ...tagged('Operations', [metrics.route]),
    ...(options.routes?.(services) ?? []),
  ];
  const routes = resolveRoutes(entries);

  const app = express().disable('x-powered-by').disable('etag');
  app.set('trust proxy', config.TRUST_PROXY);
  app.locals.services = services;

  mountErrorsLast(app, routes);
  app.use(metrics.measure);
  app.use(requestLog(services.log), securityHeaders(), cors(config), requireReadableUrl);
  app.use(guardPages(entries, services.authenticate));
  if (config.DOCS_ENABLED) mountDocs(app, routes, config);
  mountLinkPages(app);
  mountPages(app);
  mountRoutes(app, routes, services);
  app.use('/oauth', oauthErrors);
  app.use(
    readJsonAround(wall(services.authenticate, config.PUBLIC_PATHS), guardPlainRoutes(entries)),
  );
  // Plain Express goes here: app.get('/reports', authorize('ADMIN'), (req, res) => …)

  return { app, services, routes, close: await startBackgroundWork(services) };
}
