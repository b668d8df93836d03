// The guards, narrowed to the names in roles.ts, so that a misspelt one does not compile.
import type { RequestHandler } from 'express';
import * as rules from '../guards/rules.js';
import type { Rule, Some } from '../guards/rules.js';
import type { Authority } from '../roles.js';

export { about, allOf, anyOf, claim, owned, verifiedEmail } from '../guards/combine.js';
export { anyToken, when, type Rule } from '../guards/rules.js';

export const allow: (...anyOf: Some<Authority>) => Rule = rules.allow;
export const allowAll: (...allOf: Some<Authority>) => Rule = rules.allowAll;
export const authorize: (...args: [Rule] | Some<Authority>) => RequestHandler = rules.authorize;
