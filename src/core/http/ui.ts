import express, { type IRouter } from 'express';
import { fileURLToPath } from 'node:url';
import type { Services } from '../services.js';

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
function mountFolder(app: IRouter, folder: URL): void {
  const files = express.static(fileURLToPath(folder), {
    extensions: ['html'],
    index: false,
    redirect: false,
    setHeaders: (res) =>
      res.set({ 'Content-Security-Policy': POLICY, 'Cache-Control': 'no-cache' }),
  });
  app.use('/ui', files);
}

/** The two pages where mailed links land, and each feature's files. */
export function mountUi(app: IRouter, { features }: Services): void {
  mountFolder(app, new URL('ui', import.meta.url));
  for (const { ui } of features) if (ui) mountFolder(app, ui);
}
