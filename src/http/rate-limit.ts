import type { Request, RequestHandler } from 'express';
import { gate } from '../guards/send-problem.js';
import { rateLimited, type Limit, type Limiter } from './limiter.js';
import { addressOf, networkOf } from './visit.js';

/** Counted for each caller, or for each address where there is no caller. */
export interface RouteLimit extends Limit {
  /** The tokens that one call takes. Defaults to 1. */
  cost?: number;
  /** Routes that name the same bucket share it. By default each has its own. */
  bucket?: string;
}

export async function chargeRoute(
  limiter: Limiter,
  limit: RouteLimit,
  req: Request,
): Promise<void> {
  const bucket = limit.bucket ?? routeNameOf(req);
  const who = req.caller ? `caller:${req.caller.id}` : networkOf(addressOf(req));
  const waitSeconds = await limiter(`route:${bucket}:${who}`, limit, limit.cost);
  if (waitSeconds > 0) throw rateLimited(waitSeconds);
}

/** The pattern that was matched, since the path as it was sent has endless spellings. */
export function patternOf(req: Request): string | undefined {
  const route: { path: unknown } | undefined = req.route;
  return route && String(route.path);
}

const routeNameOf = (req: Request): string =>
  `${req.method.replace('HEAD', 'GET')} ${patternOf(req)}`;

/** For plain Express: `app.get('/reports', rateLimit(limiter, { burst: 5, perMinute: 1 }), …)`. */
export function rateLimit(limiter: Limiter, limit: RouteLimit): RequestHandler {
  // The same name on every instance, so that Redis can share it. Under `app.use` there is no route.
  const size = `${limit.burst}/${limit.perMinute}`;
  const bucketOf = (req: Request) =>
    limit.bucket ?? (req.route ? `${routeNameOf(req)} ${size}` : size);
  return gate((req) => chargeRoute(limiter, { ...limit, bucket: bucketOf(req) }, req));
}
