// The rules, narrowed to the names in src/app/roles.ts, so that a misspelt one does not compile.
import type { RequestHandler } from 'express';
import type { Rule, Some } from '../../kit/guards/rules.js';
import type { Authority } from '../roles.js';
import * as rules from '../../kit/guards/rules.js';

export { isScopeBound } from '../../kit/guards/caller.js';
export { about, allOf, anyOf, claim, owned, verifiedEmail } from '../../kit/guards/combine.js';
export { anyToken, when, type Rule } from '../../kit/guards/rules.js';

export const allow: (...anyOf: Some<Authority>) => Rule = rules.allow;
export const allowAll: (...allOf: Some<Authority>) => Rule = rules.allowAll;
export const authorize: (...args: [Rule] | Some<Authority>) => RequestHandler = rules.authorize;
