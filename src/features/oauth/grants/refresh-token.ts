import { invalidRefreshToken, refresh } from '../../../core/auth/refresh.js';
import { findSessionOf } from '../../../core/auth/sessions.js';
import { oauthError } from '../errors.js';
import { clientGrantOf, responseOf, scopeWithin, type Grant } from './grant.js';

/** RFC 6749, 6: a narrower scope holds for this access token alone. */
export const refreshToken: Grant = async (services, client, request, info, arrivedAt) => {
  const token = request.refresh_token;
  if (!token) throw oauthError('invalid_request', 'Send a refresh_token.');
  const session = await findSessionOf(services.db, token);
  if (session?.clientId !== client.id) throw invalidRefreshToken();
  const grant = clientGrantOf(services, client, scopeWithin(session.scope, request.scope));
  return responseOf(client, await refresh(services, token, info, grant, arrivedAt));
};
