import express, { type IRouter } from 'express';
import { fileURLToPath } from 'node:url';

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "connect-src 'self'",
  "img-src 'self' data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** Serves a folder's files to anyone under /ui, each page without its `.html`. */
export function mountUi(app: IRouter, folder: URL): void {
  const files = express.static(fileURLToPath(folder), {
    extensions: ['html'],
    index: false,
    redirect: false,
    setHeaders: (res) =>
      res.set({ 'Content-Security-Policy': POLICY, 'Cache-Control': 'no-cache' }),
  });
  app.use('/ui', files);
}

/** Where mailed links land. Opening one changes nothing, since mail scanners open links too. */
export const mountLinkPages = (app: IRouter): void => mountUi(app, new URL('ui', import.meta.url));
