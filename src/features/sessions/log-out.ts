import type { Request } from 'express';
import { Refusal } from '../../errors.js';
import type { Caller } from '../../guards/caller.js';
import { namesOf } from '../../guards/invalidator.js';
import { visitOf } from '../../http/visit.js';
import { addSeconds } from '../../platform/clock.js';
import type { Services, Stores } from '../../services.js';
import { audit } from '../audit/audit.js';
import { endSessions, invalidate } from './end.js';
import { findSessionOf, invalidRefreshToken } from './refresh.js';

/** Ends the session of the access token and that of the refresh token. One that is good will do. */
export async function logOut(
  services: Services,
  req: Request,
  refreshToken?: string,
): Promise<void> {
  const caller = await services.authenticate(req).catch((error: unknown) => {
    if (refreshToken && error instanceof Refusal && error.status === 401) return undefined;
    throw error;
  });
  const session = await findSessionOf(services.db, refreshToken);
  if (!caller && !session) throw invalidRefreshToken();

  if (caller) await revokeToken(services, caller);
  if (session) await endSessions(services, { id: session.id });
  const actorId = caller?.id ?? session?.userId ?? undefined;
  await audit(services, 'logout', { ...visitOf(req), actorId }, actorId);
}

/** Ends an access token, and with it its session. */
export async function revokeToken(stores: Stores, caller: Caller): Promise<void> {
  const { sessionId, foreign, expiresAt } = caller;
  const [session] = sessionId && !foreign ? await endSessions(stores, { id: sessionId }) : [];
  if (session && session.accessExpiresAt >= expiresAt) return;

  // Signed elsewhere. If it has a `sid`, other tokens of that session may outlive this one.
  const lastOfSession = addSeconds(stores.clock(), sessionId ? stores.config.ACCESS_TOKEN_TTL : 0);
  const [name] = namesOf(caller);
  await invalidate(stores, [
    { name, expiresAt: expiresAt > lastOfSession ? expiresAt : lastOfSession },
  ]);
}
