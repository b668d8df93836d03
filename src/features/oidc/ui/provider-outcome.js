import { takeFromFragment } from './toolkit.js';

const SENTENCES = new Map([
  ['account_disabled', 'This account is disabled.'],
  ['conflict', 'That identity, or another at the same provider, is linked already.'],
  ['email_not_verified', 'Confirm your e-mail first.'],
  ['email_taken', 'An account has this e-mail already. Log in to it, and link the provider there.'],
  ['invalid_link_token', 'This sign-in is over, or began in another browser. Start again.'],
  ['rate_limited', 'Too many attempts. Try again in a minute.'],
  ['registration_disabled', 'No new accounts can be made here.'],
  ['upstream_failed', 'The provider is not answering. Try again later, or log in another way.'],
]);

/** Anyone can write a fragment, so its own words are never shown. */
export const sentenceFor = (reason) =>
  SENTENCES.get(reason) ?? 'The provider did not sign you in. Try again.';

/** Why the way back from a provider ended without a login or a link, if it did. */
export function takeProviderFailure() {
  const reason = takeFromFragment('error');
  return reason && sentenceFor(reason);
}
