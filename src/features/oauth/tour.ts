import { from, type Tour } from '../../core/http/docs/steps.js';

const id = from('POST /admin/clients', 'clientId');
const client = { client_id: id, client_secret: from('POST /admin/clients', 'clientSecret') };
const token = from('POST /oauth/token', 'access_token');

const note =
  'The example is for the client that **POST /admin/clients** makes, and gives `invalid_client` without it.';

export const tour: Tour = {
  'GET /admin/clients/:id': { examples: { id } },
  'POST /oauth/token': {
    note: `${note} You stay who you are: to call as the client, use **Authorize**.`,
    examples: client,
  },
  'POST /oauth/introspect': { note, examples: { ...client, token } },
  'POST /oauth/revoke': { note, examples: { ...client, token } },
  'POST /admin/clients/:id/secret': { examples: { id }, place: 'late' },
  'DELETE /admin/clients/:id': { examples: { id } },
};
