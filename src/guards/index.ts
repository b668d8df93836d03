export { Refusal, type Reason } from '../errors.js';
export { authenticate, type GuardOptions } from './authenticate.js';
export { blacklist, type BlacklistStore } from './blacklist.js';
export type { Caller, ToCaller } from './caller.js';
export { about, allOf, anyOf, claim, owned, verifiedEmail } from './combine.js';
export { introspection, type IntrospectionOptions } from './introspection.js';
export { noop, type Invalidation, type Invalidator } from './invalidator.js';
export { redisBlacklist } from './redis-blacklist.js';
export { allow, allowAll, anyToken, authorize, when, type Rule } from './rules.js';
