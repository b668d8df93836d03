// The OpenID Connect side: the authorization code flow, with PKCE, state and nonce.
import { LRUCache } from 'lru-cache';
import type { ClientAuth, Configuration } from 'openid-client';
import { hashSecret } from '../../core/platform/secrets.js';
import { Refusal } from '../../kit/errors.js';
import type { ProviderSettings } from './settings.js';

const TIMEOUT_SECONDS = 5;
const METADATA_MS = 3_600_000;

// Loaded with the first sign-in, to keep the start quick.
const openid = () => import('openid-client');

export interface ProviderProfile {
  issuer: string;
  subject: string;
  /** Asks the provider, which only a first sign-in needs. */
  details(): Promise<Record<string, unknown>>;
}

/** `verifier` is the secret of PKCE, which stays in the browser's cookie. The nonce follows from it. */
export interface Attempt {
  state: string;
  verifier: string;
}

export interface Provider {
  authorizationUrl(attempt: Attempt): Promise<string>;
  redeem(query: string, attempt: Attempt): Promise<ProviderProfile>;
}

const nonceOf = (verifier: string): string => hashSecret(`nonce ${verifier}`);

function failed(error: unknown): never {
  const { name, error: code }: Record<string, unknown> = Object(error);
  if (name === 'AuthorizationResponseError' || code === 'invalid_grant') {
    throw new Refusal('invalid_credentials', 'The provider did not sign you in. Try again.');
  }
  // Without its own cause, which can hold the provider's tokens.
  const cause = `${String(error)} ${String(code ?? '')}`;
  throw new Refusal('upstream_failed', 'The provider did not answer as it should. Try again.', {
    cause,
  });
}

async function discover({
  ISSUER,
  CLIENT_ID,
  CLIENT_SECRET,
}: ProviderSettings): Promise<Configuration> {
  const client = await openid();
  const authenticate: ClientAuth = (server, ...rest) => {
    const takesBasic =
      server.token_endpoint_auth_methods_supported?.includes('client_secret_basic') ?? true;
    return (takesBasic ? client.ClientSecretBasic : client.ClientSecretPost)(CLIENT_SECRET)(
      server,
      ...rest,
    );
  };
  const execute = [
    client.enableNonRepudiationChecks,
    ...(ISSUER.startsWith('http:') ? [client.allowInsecureRequests] : []),
  ];
  return client.discovery(new URL(ISSUER), CLIENT_ID, undefined, authenticate, {
    execute,
    timeout: TIMEOUT_SECONDS,
  });
}

export function createProvider(settings: ProviderSettings, redirectUri: string): Provider {
  const maxAge = settings.MAX_AGE;
  const metadata = new LRUCache<'server', Configuration>({
    max: 1,
    ttl: METADATA_MS,
    fetchMethod: () => discover(settings),
  });
  const connect = () => Promise.all([openid(), metadata.forceFetch('server')]).catch(failed);

  return {
    async authorizationUrl({ state, verifier }) {
      const [client, server] = await connect();
      return client.buildAuthorizationUrl(server, {
        redirect_uri: redirectUri,
        scope: 'openid email profile',
        state,
        nonce: nonceOf(verifier),
        code_challenge: await client.calculatePKCECodeChallenge(verifier),
        code_challenge_method: 'S256',
        ...(maxAge !== undefined && { max_age: String(maxAge) }),
      }).href;
    },

    async redeem(query, { state, verifier }) {
      const [client, server] = await connect();
      const checks = {
        expectedState: state,
        expectedNonce: nonceOf(verifier),
        pkceCodeVerifier: verifier,
        maxAge,
      };
      const tokens = await client
        .authorizationCodeGrant(server, new URL(redirectUri + query), checks)
        .catch(failed);
      const claims = tokens.claims() ?? failed('No ID token');
      // OpenID Connect Core, section 2. A longer one would not fit in an index.
      if (claims.sub.length > 255) failed('The subject has over 255 characters');
      const hasMore = !claims.email && server.serverMetadata().userinfo_endpoint;
      return {
        issuer: claims.iss,
        subject: claims.sub,
        details: async () =>
          hasMore
            ? client.fetchUserInfo(server, tokens.access_token, claims.sub).catch(failed)
            : claims,
      };
    },
  };
}
