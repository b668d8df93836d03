import type { Request, Response } from 'express';
import type { Config } from '../../config.js';
import type { Stores } from '../../services.js';
import { refreshCookieOf, setRefreshCookie } from './cookie.js';
import { endSessions } from './end.js';
import { findSessionOf } from './refresh.js';
import type { Login } from './schemas.js';

/** With `useCookie`, the refresh token travels only there. */
export function answerTokens(
  config: Config,
  res: Response,
  login: Login,
  useCookie = false,
): Login {
  res.set('Authorization', `Bearer ${login.accessToken}`);
  if (!useCookie) return login;
  setRefreshCookie(config, res, login.refreshToken);
  return { ...login, refreshToken: undefined };
}

export const sessionInCookie = async (stores: Stores, req: Request) =>
  (await findSessionOf(stores.db, await refreshCookieOf(stores, req)))?.id;

/** The answer of every way to log in. The session whose cookie it overwrites ends. */
export async function answerLogin(
  stores: Stores,
  res: Response,
  login: Login,
  useCookie = false,
): Promise<Login> {
  const replaced = useCookie && (await sessionInCookie(stores, res.req));
  if (replaced) await endSessions(stores, { id: replaced });
  return answerTokens(stores.config, res, login, useCookie);
}
