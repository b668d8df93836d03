import { parse } from 'cookie';
import type { CookieOptions, Request, Response } from 'express';
import { Refusal } from '../../kit/errors.js';
import type { Config } from '../config/config.js';
import { isFromAnotherOrigin, isNamedOrigin } from '../http/cors.js';
import type { Session } from '../platform/database.js';
import type { Services } from '../services.js';
import { findRefreshToken, findSessionOf } from './sessions.js';

interface Cookie {
  name: string;
  options: CookieOptions;
}

const REFRESH_COOKIE = 'gatehouse_refresh';

/** A cookie for the routes under /auth. A sibling subdomain can plant one with a `__Secure-` name. */
function pathCookie(config: Config, baseName: string): Cookie {
  const secure = config.PUBLIC_URL.startsWith('https:');
  const path = new URL(`${config.PUBLIC_URL}/auth`).pathname;
  return {
    name: secure ? `__Secure-${baseName}` : baseName,
    options: { httpOnly: true, secure, path, sameSite: config.COOKIE_SAME_SITE },
  };
}

/**
 * A cookie that scripts cannot read. Only this host can set one with a `__Host-` name, but that
 * needs https and `Path=/`. Where PUBLIC_URL has a path, other apps share the host, and `Path=/`
 * would send them the cookie.
 */
export function authCookie(config: Config, baseName: string): Cookie {
  const cookie = pathCookie(config, baseName);
  if (!cookie.options.secure || new URL(config.PUBLIC_URL).pathname !== '/') return cookie;
  return { name: `__Host-${baseName}`, options: { ...cookie.options, path: '/' } };
}

export const cookieOf = (req: Request, name: string): string | undefined =>
  parse(req.headers.cookie ?? '')[name] || undefined;

/**
 * Stops cross-site request forgery: a browser sends the cookie by itself, whichever page made the
 * call. A request with no `Origin` came from a program and not from a page.
 */
export function requireAllowedOrigin(config: Config, req: Request): void {
  const ours = new URL(config.PUBLIC_URL).origin;
  const origin = req.get('Origin') ?? (isFromAnotherOrigin(req) ? 'null' : ours);
  if (origin === ours || isNamedOrigin(config, origin)) return;
  throw new Refusal(
    'origin_not_allowed',
    `The refresh cookie is only for pages at ${ours} (PUBLIC_URL) or in CORS_ORIGINS.`,
  );
}

/** Older versions set a `__Secure-` cookie. It may be planted, so it counts only for their tokens. */
async function refreshCookieOf(
  { config, db }: Services,
  req: Request,
): Promise<string | undefined> {
  const token = cookieOf(req, authCookie(config, REFRESH_COOKIE).name);
  if (token) return token;
  const oldToken = cookieOf(req, pathCookie(config, REFRESH_COOKIE).name);
  const stored = oldToken ? await findRefreshToken(db, oldToken) : null;
  return stored && !stored.issuedAt ? oldToken : undefined;
}

export async function readRefreshCookie(
  services: Services,
  req: Request,
): Promise<string | undefined> {
  const token = await refreshCookieOf(services, req);
  if (token) requireAllowedOrigin(services.config, req);
  return token;
}

export function setRefreshCookie(config: Config, res: Response, token?: string): void {
  const { name, options } = authCookie(config, REFRESH_COOKIE);
  res.cookie(name, token, { ...options, maxAge: config.REFRESH_TOKEN_TTL * 1000 });
  clearOldCookie(config, res);
}

export function clearRefreshCookie(config: Config, res: Response): void {
  const { name, options } = authCookie(config, REFRESH_COOKIE);
  res.clearCookie(name, options);
  clearOldCookie(config, res);
}

function clearOldCookie(config: Config, res: Response): void {
  const { name, options } = pathCookie(config, REFRESH_COOKIE);
  const isOld = name !== authCookie(config, REFRESH_COOKIE).name;
  if (isOld && cookieOf(res.req, name)) res.clearCookie(name, options);
}

export const sessionInCookie = async (
  services: Services,
  req: Request,
): Promise<Session | undefined> => findSessionOf(services.db, await refreshCookieOf(services, req));
