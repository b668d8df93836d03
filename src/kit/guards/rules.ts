import type { Request, RequestHandler } from 'express';
import { Refusal, type Reason } from '../errors.js';
import type { Caller } from './caller.js';
import { gate } from './send-problem.js';

/** Who may call. What the rule had to load to decide, its `Grant`, goes on to the handler. */
export interface Rule<Grant extends object = object> {
  /** Completes "This needs …", in errors and in OpenAPI. */
  needs: string;
  /** What `check` may throw. */
  refuses: readonly Reason[];
  check(caller: Caller, req: Request): Grant | Promise<Grant>;
}

export const denied = (needs: string): Refusal =>
  new Refusal('access_denied', `This needs ${needs}.`);

/** A rule of your own, from a yes-or-no question. */
export const when = (
  needs: string,
  holds: (caller: Caller, req: Request) => boolean | Promise<boolean>,
): Rule => ({
  needs,
  refuses: ['access_denied'],
  async check(caller, req) {
    if (await holds(caller, req)) return {};
    throw denied(needs);
  },
});

export const anyToken: Rule = { needs: 'any valid token', refuses: [], check: () => ({}) };

/** At least one: a rule that named nothing would let in nobody, or everybody. */
export type Some<Item> = [Item, ...Item[]];

export function requireSome(items: unknown[]): void {
  if (items.length === 0 || !items.every(Boolean))
    throw new TypeError('A rule must name something');
}

/** Any one of these roles or permissions. */
export function allow(...anyOf: Some<string>): Rule {
  requireSome(anyOf);
  return when(anyOf.join(' or '), (caller) =>
    anyOf.some((name) => caller.authorities.includes(name)),
  );
}

/** Every one of these roles and permissions. */
export function allowAll(...allOf: Some<string>): Rule {
  requireSome(allOf);
  return when(allOf.join(' and '), (caller) =>
    allOf.every((name) => caller.authorities.includes(name)),
  );
}

/** A rule as middleware, for plain Express. Names alone mean any one of them. */
export function authorize(...args: [Rule] | Some<string>): RequestHandler {
  const [first] = args;
  const rule = typeof first === 'object' ? first : allow(first, ...args.slice(1).map(String));
  return gate(async (req) => {
    const caller: Caller | undefined = req.authenticate ? await req.authenticate() : req.caller;
    if (!caller) throw new Error('authorize() must come after the middleware that authenticates');
    Object.assign(req.res?.locals ?? {}, await rule.check(caller, req));
  });
}
