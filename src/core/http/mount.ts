import type { IRouter, Request, RequestHandler } from 'express';
import type { z } from 'zod';
import { invalidFields, Refusal, SetupError, type FieldError } from '../../kit/errors.js';
import { keepCaller, type Authenticate } from '../../kit/guards/wall.js';
import { readBody } from './body.js';
import type { Limiter } from './limiter.js';
import { chargeRoute } from './rate-limit.js';
import { statusOf, type Route } from './route.js';

const MAX_FIELD_ERRORS = 100;

export interface Gatekeepers {
  authenticate: Authenticate;
  limiter: Limiter;
}

/** Access belongs to the route, so no other spelling of its path can get round it. */
export function mountRoutes(router: IRouter, routes: Route[], gatekeepers: Gatekeepers): void {
  const seen = new Set<string>();
  for (const route of routes) {
    const name = `${route.method.toUpperCase()} ${route.path}`;
    if (!route.access) throw new SetupError(`${name} does not declare its access.`);
    if (seen.has(name.toLowerCase())) throw new SetupError(`${name} is declared twice.`);
    seen.add(name.toLowerCase());
    router[route.method](route.path, handlerOf(route, gatekeepers));
  }
  // Opening /auth/login in a browser should not be answered with "log in first".
  const guarded = new Set(
    routes.filter(({ access }) => access !== 'public').map(({ path }) => path),
  );
  mountWrongMethod(
    router,
    routes.filter(({ path }) => !guarded.has(path)),
  );
}

function handlerOf(route: Route, { authenticate, limiter }: Gatekeepers): RequestHandler {
  const { limit, returns } = route;

  return async (req, res) => {
    // The body first, or a client could hold it back until its token is revoked, and still act.
    const reading = route.body && readBody(req, res, route.accepts);
    if (reading) await reading.catch(() => {});

    const access = route.accessFor?.(req) ?? route.access;
    const caller = access === 'public' ? undefined : await authenticate(req);
    if (caller && route.takesToken) keepCaller(req);
    if (limit) await chargeRoute(limiter, limit, req);
    const grant = caller && access !== 'public' && (await access.check(caller, req));
    const { params, query, body } = validate(route, req, reading && (await reading));

    res.status(statusOf(route)).setHeader('Cache-Control', 'no-store');
    // Not a spread: one that is followed by more fields takes V8 several microseconds.
    const input = Object.assign({}, grant, caller && { caller }, { params, query, body, req, res });
    const result = await route.handle(input);

    if (res.headersSent) return;
    if (!returns) return void res.end();
    const answer = returns.parse(result);
    if (returns.type === 'string') res.type('text/plain').send(answer);
    else res.json(answer);
  };
}

function validate(route: Route, req: Request, body: unknown) {
  const errors: FieldError[] = [];
  function parse(schema: z.ZodType, value: unknown): unknown {
    const { data, error } = schema.safeParse(value, { error: sayWhenMissing });
    if (error) errors.push(...fieldErrors(error));
    return data;
  }
  const input = {
    params: route.params ? parse(route.params, req.params) : req.params,
    query: route.query && parse(route.query, req.query),
    body: route.body && parse(route.body, body),
  };
  if (errors.length > 0) throw invalidFields(errors);
  return input;
}

const sayWhenMissing: z.core.$ZodErrorMap = ({ code, input }) =>
  code === 'invalid_type' && input === undefined ? 'This field is required.' : undefined;

/** The first complaint about each field. */
export function fieldErrors({ issues }: z.ZodError): FieldError[] {
  const messages = new Map<string, string>();
  for (const issue of issues) {
    const isUnknown = issue.code === 'unrecognized_keys';
    for (const path of isUnknown ? issue.keys.map((key) => [...issue.path, key]) : [issue.path]) {
      const name = path.map(String).join('.');
      if (!messages.has(name))
        messages.set(name, isUnknown ? 'This field is unknown.' : issue.message);
    }
  }
  return [...messages].slice(0, MAX_FIELD_ERRORS).map(([path, message]) => ({ path, message }));
}

/** Answers 405 to whatever reaches one of these paths without having found its route. */
export function mountWrongMethod(router: IRouter, routes: Route[]): void {
  for (const path of new Set(routes.map((route) => route.path))) {
    const Allow = routes
      .filter((route) => route.path === path)
      .map(({ method }) => (method === 'get' ? 'GET, HEAD' : method.toUpperCase()))
      .join(', ');
    router.route(path).all(() => {
      throw new Refusal('method_not_allowed', `This path takes ${Allow}.`, { headers: { Allow } });
    });
  }
}
