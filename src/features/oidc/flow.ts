// The browser's side: away to the provider, and back.
import type { Request, Response } from 'express';
import { z } from 'zod';
import type { Config } from '../../config.js';
import { invalidFields, Refusal } from '../../errors.js';
import { isNamedOrigin } from '../../http/cors.js';
import { visitOf } from '../../http/visit.js';
import { hashSecret, newSecret } from '../../platform/secrets.js';
import type { Services } from '../../services.js';
import { findTicket, issueTicket, spendTicket } from '../links/tickets.js';
import { answerLogin, sessionInCookie } from '../sessions/answer.js';
import { authCookie, cookieOf } from '../sessions/cookie.js';
import { endSessions } from '../sessions/end.js';
import { admit, startSession } from '../sessions/log-in.js';
import { link, userOf, type Linker } from './identities.js';
import { createProvider, type Provider } from './provider.js';

const TTL_SECONDS = 10 * 60;

const Trip = z.object({
  name: z.string(),
  returnTo: z.string(),
  verifierHash: z.string(),
  /** The browser's session. Its strict cookie will not come back with the provider's redirect. */
  replaces: z.string().optional(),
  linker: z.object({ id: z.string(), sessionEpoch: z.int() }).optional(),
});

function safeReturn(config: Config, returnTo = `${config.PUBLIC_URL}/ui/login`): string {
  const url = URL.parse(returnTo, config.PUBLIC_URL);
  const isOurs =
    url && (url.origin === new URL(config.PUBLIC_URL).origin || isNamedOrigin(config, url.origin));
  if (isOurs && /^https?:$/.test(url.protocol)) return url.href.replace(/#.*/, '');
  throw invalidFields([
    { path: 'returnTo', message: 'This must be at PUBLIC_URL, or at an origin in CORS_ORIGINS.' },
  ]);
}

export function signInFlow(services: Services) {
  const { config } = services;
  const providers = new Map(
    config.OIDC.map((each) => [
      each.name,
      createProvider(each, `${config.PUBLIC_URL}/auth/oidc/${each.name}/callback`),
    ]),
  );
  const cookie = authCookie(config, 'gatehouse_oidc');
  // A strict cookie would not come back with the provider's redirect.
  if (cookie.options.sameSite === 'strict') cookie.options.sameSite = 'lax';

  function requireProvider(name: string): Provider {
    const provider = providers.get(name);
    if (!provider) throw new Refusal('not_found', 'No provider has this name. See GET /auth/oidc.');
    return provider;
  }

  /** Returns where the browser is to go. */
  async function depart(
    res: Response,
    name: string,
    returnTo?: string,
    linker?: Linker,
  ): Promise<string> {
    const provider = requireProvider(name);
    const verifier = newSecret();
    const trip = Trip.parse({
      name,
      returnTo: safeReturn(config, returnTo),
      verifierHash: hashSecret(verifier),
      replaces: await sessionInCookie(services, res.req),
      linker,
    });
    const state = await issueTicket(services, {
      purpose: 'oidc',
      subject: JSON.stringify(trip),
      userId: linker?.id,
      ttlSeconds: TTL_SECONDS,
    });
    const url = await provider.authorizationUrl({ state, verifier });
    res.cookie(cookie.name, verifier, { ...cookie.options, maxAge: TTL_SECONDS * 1000 });
    return url;
  }

  /** Only in the browser that set out, or a victim could be sent to finish someone else's trip. */
  async function spendState(
    name: string,
    state: string,
    verifier: string,
  ): Promise<z.output<typeof Trip>> {
    const ticket = await findTicket(services, state, 'oidc');
    const trip = ticket && Trip.parse(JSON.parse(ticket.subject));
    const isThisTrip = trip?.name === name && trip.verifierHash === hashSecret(verifier);
    if (ticket && isThisTrip && (await spendTicket(services.db, ticket))) return trip;
    throw new Refusal(
      'invalid_link_token',
      'This sign-in is over, or began in another browser. Start again.',
    );
  }

  /** Returns where the browser is to go. What went wrong, or is still needed, is in its fragment. */
  async function arrive(req: Request, res: Response, name: string, state: string): Promise<string> {
    const verifier = cookieOf(req, cookie.name) ?? '';
    let returnTo = req.headers.accept?.includes('text/html') ? safeReturn(config) : undefined;
    try {
      const trip = await spendState(name, state, verifier);
      returnTo = trip.returnTo;
      res.clearCookie(cookie.name, cookie.options);
      const outsider = await requireProvider(name).redeem(req.originalUrl.replace(/^[^?]*/, ''), {
        state,
        verifier,
      });
      const request = { ...visitOf(req), useCookie: true, isInteractive: true };
      if (trip.linker) {
        await link(services, name, outsider, trip.linker, request);
      } else {
        const user = await userOf(services, name, outsider, request);
        await admit(services, user, request);
        await answerLogin(services, res, await startSession(services, user, request), true);
        if (trip.replaces) await endSessions(services, { id: trip.replaces });
      }
      return returnTo;
    } catch (error) {
      if (!returnTo || !(error instanceof Refusal)) throw error;
      res.locals.refusal = error;
      const { mfaToken } = error.members;
      return `${returnTo}#${typeof mfaToken === 'string' ? `mfaToken=${mfaToken}` : `error=${error.reason}`}`;
    }
  }

  return { depart, arrive };
}
