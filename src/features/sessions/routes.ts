import { z } from 'zod';
import type { Reason } from '../../errors.js';
import { anyToken } from '../../http/access.js';
import { get, post, type Route } from '../../http/route.js';
import { Timestamp } from '../../http/schemas.js';
import { visitOf } from '../../http/visit.js';
import type { Services } from '../../services.js';
import { answerLogin, answerTokens } from './answer.js';
import { clearRefreshCookie, readRefreshCookie, requireAllowedOrigin } from './cookie.js';
import { logIn } from './log-in.js';
import { logOut } from './log-out.js';
import { invalidRefreshToken, refresh } from './refresh.js';
import { Login, LoginRequest, RefreshRequest } from './schemas.js';

export const ADMISSION_REASONS: Reason[] = [
  'account_disabled',
  'email_not_verified',
  'origin_not_allowed',
  'access_denied',
];

const loginRoute = (services: Services, path: string): Route =>
  post(
    path,
    {
      summary: 'Log in',
      access: 'public',
      body: LoginRequest,
      accepts: ['json', 'form'],
      returns: Login,
      refuses: [
        'invalid_credentials',
        'mfa_required',
        ...ADMISSION_REASONS,
        'registration_disabled',
        'rate_limited',
      ],
    },
    async ({ body: { email, username, ...asked }, req, res }) => {
      if (asked.useCookie) requireAllowedOrigin(services.config, req);
      const login = await logIn(services, {
        login: email ?? username ?? '',
        ...asked,
        isInteractive: true,
        ...visitOf(req),
      });
      return answerLogin(services, res, login, asked.useCookie);
    },
  );

/** A claim can hold anything, and a header only printable ASCII. */
const headerText = (text: string): string =>
  text.replace(/[^!-~]|[%,]/gu, (character) =>
    Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );

export const sessionRoutes = (services: Services): Route[] => [
  ...[...new Set(['/auth/login', services.config.LOGIN_PATH ?? '/auth/login'])].map((path) =>
    loginRoute(services, path),
  ),

  post(
    '/auth/refresh',
    {
      summary: 'Get new tokens for a refresh token',
      description: 'Each refresh token works once. Using it again later ends its session.',
      access: 'public',
      limit: { burst: 300, perMinute: 300 },
      body: RefreshRequest,
      returns: Login,
      refuses: ['invalid_refresh_token', 'refresh_token_reused', ...ADMISSION_REASONS],
    },
    async ({ body, req, res }) => {
      const token = body.refreshToken ?? (await readRefreshCookie(services, req));
      if (!token) throw invalidRefreshToken();
      const login = await refresh(services, token, visitOf(req));
      return answerTokens(services.config, res, login, !body.refreshToken);
    },
  ),

  post(
    '/auth/logout',
    {
      summary: 'Log out',
      description: 'Takes an access token, a refresh token or the cookie, and ends that session.',
      access: 'public',
      takesToken: true,
      limit: { burst: 300, perMinute: 300 },
      body: RefreshRequest,
      refuses: ['jwt_missing_bearer_token', 'invalid_refresh_token', 'origin_not_allowed'],
    },
    async ({ body, req, res }) => {
      const cookie = body.refreshToken ? undefined : await readRefreshCookie(services, req);
      await logOut(services, req, body.refreshToken ?? cookie);
      if (cookie) clearRefreshCookie(services.config, res);
    },
  ),

  get(
    '/auth/check',
    {
      summary: 'Check a token',
      description:
        "For a proxy's forward authentication, the answer is also in the headers `X-Auth-Subject` and `X-Auth-Authorities`.",
      access: anyToken,
      returns: z.object({
        sub: z.string(),
        authorities: z.array(z.string()).readonly(),
        expiresAt: Timestamp,
      }),
    },
    ({ caller, res }) => {
      res.set('X-Auth-Subject', headerText(caller.id));
      res.set('X-Auth-Authorities', caller.authorities.map(headerText).join(','));
      return caller;
    },
  ),
];
