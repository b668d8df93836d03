import type { IRouter } from 'express';
import { mountUi } from '../links/pages.js';

/** The pages are static files that call the public API, as a front end of your own would. */
export function mountPages(app: IRouter): void {
  // Relative, so that it also holds under a path prefix.
  app.get('/ui', (req, res) => res.redirect(req.path.endsWith('/') ? 'account' : 'ui/account'));
  mountUi(app, new URL('ui', import.meta.url));
}
