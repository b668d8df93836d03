// What goes into a token, and who comes out of one.
import type { ExtraClaims, ToCaller } from '../index.js';

/** Claims to add to a user's access token, such as `{ plan: user.plan }`. Anyone can read them. */
export const extraClaims: ExtraClaims = () => ({});

/**
 * Runs for each request with valid credentials. Add to the caller from its `claims`, load or
 * create a user (the services are in `req.app.locals.services`), or throw a `Refusal`.
 */
export const toCaller: ToCaller = (caller) => caller;
