import { Router } from 'express';
import { allOf } from '../guards/combine.js';
import { anyToken, authorize, type Rule } from '../guards/rules.js';
import type { Route } from './route.js';

export interface PrefixRule {
  prefix: string;
  rule: Rule;
}

/** What a list of routes holds. */
export type Entry = Route | PrefixRule;

/** An entry for a list of routes: everything under the prefix, declared or plain, also needs this. */
export function guardPrefix(prefix: string, rule: Rule): PrefixRule {
  if (!/^(\/[\w.~-]+)+$/.test(prefix))
    throw new TypeError('A prefix is a plain path, such as /api/reports');
  return { prefix, rule };
}

export const tagged = (tag: string, ...entries: Entry[][]): Entry[] =>
  entries.flat().map((entry) => ({ ...entry, tag }));

const prefixRules = (entries: Entry[]): PrefixRule[] =>
  entries.filter((entry) => 'prefix' in entry);

function guarded(route: Route, { prefix, rule }: PrefixRule): Route {
  if (!`${route.path}/`.toLowerCase().startsWith(`${prefix}/`.toLowerCase())) return route;
  const { access } = route;
  return {
    ...route,
    access: access === 'public' || access === anyToken ? rule : allOf(rule, access),
  };
}

/** The declared routes, each with the rules of its prefixes worked into its access. */
export const resolveRoutes = (entries: Entry[]): Route[] =>
  entries
    .filter((entry) => 'path' in entry)
    .map((route) => prefixRules(entries).reduce(guarded, route));

/** For the plain routes that come after it. */
export function prefixGuards(entries: Entry[]): Router {
  const router = Router();
  for (const { prefix, rule } of prefixRules(entries)) router.use(prefix, authorize(rule));
  return router;
}
