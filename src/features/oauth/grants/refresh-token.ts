import { findSessionOf, invalidRefreshToken, refresh } from '../../sessions/refresh.js';
import { oauthError } from '../errors.js';
import { responseOf, scopeWithin, termsOf, type Grant } from './grant.js';

/** RFC 6749, 6: a narrower scope holds for this access token alone. */
export const refreshToken: Grant = async (services, client, request, visit) => {
  const token = request.refresh_token;
  if (!token) throw oauthError('invalid_request', 'Send a refresh_token.');
  const session = await findSessionOf(services.db, token);
  if (session?.clientId !== client.id) throw invalidRefreshToken();
  const terms = termsOf(services, client, scopeWithin(session.scope, request.scope));
  return responseOf(client, await refresh(services, token, visit, terms));
};
