import express from 'express';
import { resolve } from 'node:path';
import { listen } from '../../src/core/http/server.js';
import { startAtPublicUrl } from './app.js';
import { openBrowser } from './browser.js';
import { afterTest } from './scratch.js';

const IMPORTS = { 'gatehouse/client': '/client/index.js', 'openapi-fetch': '/openapi-fetch.js' };

/** An app, and a browser whose tabs show a front end on another origin. */
export async function openFrontEnd(settings = {}, options = {}) {
  const site = express();
  const server = await listen(site, '127.0.0.1', 0);
  afterTest(() => server.stop());
  const origin = `http://localhost:${server.port}`;
  const [app, { context, complaints }] = await Promise.all([
    startAtPublicUrl({ CORS_ORIGINS: origin, ...settings }, options),
    openBrowser(),
  ]);
  afterTest(() => expect(complaints).toEqual([]));
  const { PUBLIC_URL: baseUrl, AUTH_HEADER: header } = app.services.config;

  let script = `import { createClient } from 'gatehouse/client';
    export const auth = createClient(${JSON.stringify({ baseUrl, header })});
    export const heard = [];
    auth.onChange((user, tenant) => heard.push([user && user.email, tenant]));`;

  site.use('/client', express.static('src/kit/client'));
  site.get('/openapi-fetch.js', (_req, res) =>
    res.sendFile(resolve('node_modules/openapi-fetch/dist/index.mjs'), { dotfiles: 'allow' }),
  );
  site.get('/app.js', (_req, res) => res.type('js').send(script));
  site.get('/', (_req, res) =>
    res.send(`<!doctype html>
      <script type="importmap">${JSON.stringify({ imports: IMPORTS })}</script>
      <script type="module">import * as app from '/app.js'; Object.assign(window, app);</script>`),
  );

  /** A tab in which the script's exports are globals: by default the client `auth`, and what it `heard`. */
  async function openTab(code = script) {
    script = code;
    const page = await context.newPage();
    await page.goto(origin);
    return page;
  }
  return { app, baseUrl, context, openTab };
}

/** The status of each refresh from here on, in any tab. */
export function refreshesIn(context) {
  const statuses = [];
  context.on('response', (response) => {
    if (response.url().endsWith('/auth/refresh')) statuses.push(response.status());
  });
  return statuses;
}
