import { z } from 'zod';
import { requestInfoOf } from '../../core/http/request-info.js';
import { get, post, type Declaration, type Route } from '../../core/http/route.js';
import type { Services } from '../../core/services.js';
import { authenticateClient, ClientForm } from './authenticate-client.js';
import { clientRoutes } from './client-routes.js';
import { GRANT_TYPES, words } from './clients.js';
import { OAuthError, oauthError } from './errors.js';
import { clientCredentials } from './grants/client-credentials.js';
import { TokenRequest, TokenResponse, type Grant } from './grants/grant.js';
import { password } from './grants/password.js';
import { refreshToken } from './grants/refresh-token.js';
import { tokenEndpoints } from './tokens.js';

const GRANTS = new Map<string, Grant>([
  ['client_credentials', clientCredentials],
  ['password', password],
  ['refresh_token', refreshToken],
]);

const AUTH_METHODS = ['client_secret_basic', 'client_secret_post'];

const ENDPOINT = {
  description: 'The client authenticates by HTTP Basic, or in the form.',
  access: 'public',
  accepts: ['form'],
  errors: OAuthError,
} satisfies Partial<Declaration>;

const AboutToken = ClientForm.extend({ token: z.string() });

/** For the Authorize dialog of Swagger UI. */
function schemeOf({ config: { PUBLIC_URL }, roles }: Services) {
  const tokenUrl = new URL(`${PUBLIC_URL}/oauth/token`).pathname;
  const flow = {
    tokenUrl,
    scopes: Object.fromEntries(roles.permissions.map((name) => [name, ''])),
  };
  return { type: 'oauth2', flows: { clientCredentials: flow, password: flow } } as const;
}

/** RFC 8414. */
const metadataOf = ({ config: { PUBLIC_URL }, roles }: Services) => ({
  issuer: PUBLIC_URL,
  token_endpoint: `${PUBLIC_URL}/oauth/token`,
  revocation_endpoint: `${PUBLIC_URL}/oauth/revoke`,
  introspection_endpoint: `${PUBLIC_URL}/oauth/introspect`,
  jwks_uri: `${PUBLIC_URL}/.well-known/jwks.json`,
  grant_types_supported: GRANT_TYPES,
  response_types_supported: [],
  scopes_supported: roles.permissions,
  token_endpoint_auth_methods_supported: AUTH_METHODS,
  revocation_endpoint_auth_methods_supported: AUTH_METHODS,
  introspection_endpoint_auth_methods_supported: AUTH_METHODS,
});

export function oauthRoutes(services: Services): Route[] {
  const { introspectToken, revokeToken } = tokenEndpoints(services);

  return [
    ...clientRoutes(services),

    post(
      '/oauth/token',
      {
        summary: 'Get a token',
        ...ENDPOINT,
        limit: { burst: 600, perMinute: 600 },
        body: TokenRequest,
        returns: TokenResponse,
        offers: { oauth: schemeOf(services) },
      },
      async ({ body, req, res }) => {
        const arrivedAt = services.clock();
        const client = await authenticateClient(services, req, body);
        const grant = GRANTS.get(body.grant_type);
        if (!grant)
          throw oauthError('unsupported_grant_type', `The grants are ${GRANT_TYPES.join(', ')}.`);
        if (!words(client.grants).includes(body.grant_type))
          throw oauthError('unauthorized_client', 'This client was not given this grant.');
        res.set('Pragma', 'no-cache');
        return grant(services, client, body, requestInfoOf(req), arrivedAt);
      },
    ),

    post(
      '/oauth/introspect',
      {
        summary: 'Ask whether a token is active',
        ...ENDPOINT,
        body: AboutToken,
        returns: z.looseObject({ active: z.boolean() }),
      },
      async ({ body, req }) =>
        introspectToken(await authenticateClient(services, req, body), body.token),
    ),

    post(
      '/oauth/revoke',
      { summary: 'Revoke a token', ...ENDPOINT, body: AboutToken, status: 200 },
      async ({ body, req }) =>
        revokeToken(await authenticateClient(services, req, body), body.token, requestInfoOf(req)),
    ),

    // Many clients look only under the second name (RFC 8414, 5).
    ...['oauth-authorization-server', 'openid-configuration'].map((name) =>
      get(
        `/.well-known/${name}`,
        {
          summary: "The server's OAuth metadata",
          access: 'public',
          returns: z.looseObject({ issuer: z.string() }),
        },
        () => metadataOf(services),
      ),
    ),
  ];
}
