import { Router, type IRouter } from 'express';
import { fileURLToPath } from 'node:url';
import swaggerUi from 'swagger-ui-express';
import type { Config } from '../../config/config.js';
import { escapeHtml } from '../../platform/text.js';
import type { Services } from '../../services.js';
import { describeRoutes, type OpenApi } from '../openapi.js';
import type { Route } from '../route.js';

const SCRIPT = fileURLToPath(new URL('authorize-on-login.js', import.meta.url));

const ASSETS = /^\/(swagger-ui[\w-]*\.(js|css)|favicon-\w+\.png)$/;

const SWAGGER_UI = {
  customCss: '.swagger-ui .topbar { display: none }',
  customJs: 'authorize-on-login.js',
  swaggerOptions: {
    url: '../openapi.json',
    persistAuthorization: true,
    tryItOutEnabled: true,
    // Or the page would send the document's address to swagger.io.
    validatorUrl: null,
  },
};

export async function toYaml(document: OpenApi): Promise<string> {
  const { stringify } = await import('yaml');
  return stringify(document, { aliasDuplicateObjects: false, lineWidth: 0 });
}

export function mountDocs(app: IRouter, routes: Route[], services: Services): void {
  const { config, appName } = services;
  // Made when it is first asked for, to keep the start quick.
  let document: OpenApi | undefined;
  let yaml: string | undefined;
  const describe = () => (document ??= describeRoutes(routes, services));

  app.get('/openapi.json', (_req, res) => res.json(describe()));
  app.get('/openapi.yaml', async (_req, res) =>
    res.type('text/yaml').send((yaml ??= await toYaml(describe()))),
  );

  app.get('/', (req, res, next) => {
    const isBrowser = req.headers.accept?.includes('text/html') && !req.get(config.AUTH_HEADER);
    return isBrowser ? res.redirect(`${prefixOf(config)}/docs`) : next();
  });
  app.get(/^\/docs$/i, (_req, res) => res.redirect(`${prefixOf(config)}/docs/`));
  // Swagger UI puts the title into its page as it is.
  const customSiteTitle = escapeHtml(`${appName} API`).replaceAll('$', '&#36;');
  app.get('/docs/', swaggerUi.setup(undefined, { ...SWAGGER_UI, customSiteTitle }));
  app.get('/docs/authorize-on-login.js', (_req, res) =>
    res.sendFile(SCRIPT, { dotfiles: 'allow' }),
  );
  // By name: the package also holds a sample page that loads another site's API.
  app.use('/docs', Router().get(ASSETS, swaggerUi.serveFiles(undefined, SWAGGER_UI)));
}

const prefixOf = (config: Config): string => new URL(config.PUBLIC_URL).pathname.replace(/\/$/, '');
