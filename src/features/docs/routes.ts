import { Router, type IRouter } from 'express';
import { fileURLToPath } from 'node:url';
import swaggerUi from 'swagger-ui-express';
import type { Config } from '../../config.js';
import { describeRoutes, type OpenApi } from '../../http/openapi.js';
import type { Route } from '../../http/route.js';

const SCRIPT = fileURLToPath(new URL('authorize-on-login.js', import.meta.url));

const ASSETS = /^\/(swagger-ui[\w-]*\.(js|css)|favicon-\w+\.png)$/;

const SWAGGER_UI = {
  customSiteTitle: 'Gatehouse API',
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

export function mountDocs(app: IRouter, routes: Route[], config: Config): void {
  // Made when it is first asked for, to keep the start quick.
  let document: OpenApi | undefined;
  let yaml: string | undefined;
  const describe = () => (document ??= describeRoutes(routes, config));

  app.get('/openapi.json', (_req, res) => res.json(describe()));
  app.get('/openapi.yaml', async (_req, res) =>
    res.type('text/yaml').send((yaml ??= await toYaml(describe()))),
  );

  app.get('/', (req, res, next) => {
    const isBrowser = req.headers.accept?.includes('text/html') && !req.get(config.AUTH_HEADER);
    return isBrowser ? res.redirect(`${prefixOf(config)}/docs`) : next();
  });
  app.get(/^\/docs$/i, (_req, res) => res.redirect(`${prefixOf(config)}/docs/`));
  app.get('/docs/', swaggerUi.setup(undefined, SWAGGER_UI));
  app.get('/docs/authorize-on-login.js', (_req, res) =>
    res.sendFile(SCRIPT, { dotfiles: 'allow' }),
  );
  // By name: the package also holds a sample page that loads another site's API.
  app.use('/docs', Router().get(ASSETS, swaggerUi.serveFiles(undefined, SWAGGER_UI)));
}

const prefixOf = (config: Config): string => new URL(config.PUBLIC_URL).pathname.replace(/\/$/, '');
