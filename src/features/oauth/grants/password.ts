import { logIn } from '../../sessions/log-in.js';
import { LoginRequest } from '../../sessions/schemas.js';
import { oauthError } from '../errors.js';
import { responseOf, scopeWithin, termsOf, type Grant } from './grant.js';

/** RFC 6749, 4.3. RFC 9700 advises against it, so only a client that is given it has it. */
export const password: Grant = async (services, client, request, visit) => {
  const { data } = LoginRequest.safeParse({
    username: request.username,
    password: request.password,
  });
  if (!data?.username) throw oauthError('invalid_request', 'Send a username and a password.');
  const terms = termsOf(services, client, scopeWithin(client.scopes, request.scope));
  return responseOf(
    client,
    await logIn(services, { ...visit, login: data.username, password: data.password, terms }),
  );
};
