import { userFieldsOf } from '../../core/auth/user-fields.js';
import { defineFeature } from '../../core/index.js';
import { describeField } from './field-facts.js';

/** The pages under /ui: plain files that call the public API, as a front end of your own would. */
export const pages = defineFeature({
  name: 'pages',
  title: 'Pages',
  ui: new URL('ui', import.meta.url),
  pageFacts: (services) => ({
    roles: services.roles.names,
    userFields: userFieldsOf(services).map(describeField),
  }),
  mountPublic(router) {
    // Relative, so that it also holds under a path prefix.
    router.get('/ui', (req, res) =>
      res.redirect(req.path.endsWith('/') ? 'account' : 'ui/account'),
    );
  },
});
