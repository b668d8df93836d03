import { ADMIN } from '../../core/auth/admin.js';
import { requestInfoOf } from '../../core/http/request-info.js';
import { del, type Route } from '../../core/http/route.js';
import type { Services } from '../../core/services.js';
import { removeFromAllTenants } from './members.js';

export const tenantAdminRoutes = (services: Services): Route[] => [
  del(
    '/admin/users/:id/memberships',
    {
      summary: 'Remove a user from all tenants',
      description:
        'After this, a last owner can be deleted. A tenant that would have no owner passes to the member who joined first, or is closed if it has none. An id that no user has is `not_found`.',
      ...ADMIN,
      refuses: ['not_found'],
    },
    ({ params, req }) => removeFromAllTenants(services, params.id, requestInfoOf(req)),
  ),
];
