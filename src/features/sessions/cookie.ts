import { parse } from 'cookie';
import type { CookieOptions, Request, Response } from 'express';
import type { Config } from '../../config.js';
import { Refusal } from '../../errors.js';
import { isFromAnotherOrigin, isNamedOrigin } from '../../http/cors.js';

/** A cookie that scripts cannot read, and that goes only to the routes under /auth. */
export function authCookie(
  config: Config,
  baseName: string,
): { name: string; options: CookieOptions } {
  const secure = config.PUBLIC_URL.startsWith('https:');
  const path = new URL(`${config.PUBLIC_URL}/auth`).pathname;
  return {
    // Browsers take a name with this prefix only from https, so no other page can plant it.
    name: secure ? `__Secure-${baseName}` : baseName,
    options: { httpOnly: true, secure, path, sameSite: config.COOKIE_SAME_SITE },
  };
}

export const cookieOf = (req: Request, name: string): string | undefined =>
  parse(req.headers.cookie ?? '')[name] || undefined;

const refreshCookie = (config: Config) => authCookie(config, 'gatehouse_refresh');

/** A browser sends a cookie by itself, so it matters whose page made the call. Without `Origin` it was no page. */
export function requireAllowedOrigin(config: Config, req: Request): void {
  const ours = new URL(config.PUBLIC_URL).origin;
  const origin = req.get('Origin') ?? (isFromAnotherOrigin(req) ? 'null' : ours);
  if (origin === ours || isNamedOrigin(config, origin)) return;
  throw new Refusal(
    'origin_not_allowed',
    `The refresh cookie is only for pages at ${ours} (PUBLIC_URL) or in CORS_ORIGINS.`,
  );
}

export const refreshCookieOf = (config: Config, req: Request): string | undefined =>
  cookieOf(req, refreshCookie(config).name);

export function readRefreshCookie(config: Config, req: Request): string | undefined {
  const token = refreshCookieOf(config, req);
  if (token) requireAllowedOrigin(config, req);
  return token;
}

export function clearRefreshCookie(config: Config, res: Response): void {
  const { name, options } = refreshCookie(config);
  res.clearCookie(name, options);
}

export function setRefreshCookie(config: Config, res: Response, token?: string): void {
  const { name, options } = refreshCookie(config);
  res.cookie(name, token, { ...options, maxAge: config.REFRESH_TOKEN_TTL * 1000 });
}
