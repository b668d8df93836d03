import { from, fromLogin, type Tour } from '../../core/http/docs/steps.js';

const NEEDS_BOB =
  'The example is about the user that **POST /admin/users** makes, and gives `not_found` without them.';

export const tour: Tour = {
  'POST /tenants': { note: 'A slug that is taken, also by a closed tenant, gives `conflict`.' },
  'POST /auth/tenant': {
    examples: { tenant: from('POST /tenants', 'slug'), refreshToken: fromLogin('refreshToken') },
  },
  'POST /tenants/:slug/members': { note: NEEDS_BOB },
  'PATCH /tenants/:slug/members/:userId': { note: NEEDS_BOB },
  'DELETE /tenants/:slug/members/:userId': { note: NEEDS_BOB },
  'DELETE /tenants/:slug': { endsLogin: true },
};
