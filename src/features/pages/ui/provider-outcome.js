const SENTENCES = new Map([
  ['account_disabled', 'This account is disabled.'],
  ['conflict', 'That identity, or another at the same provider, is linked already.'],
  ['email_not_verified', 'Confirm your e-mail first.'],
  ['email_taken', 'An account has this e-mail already. Log in to it, and link the provider there.'],
  ['registration_disabled', 'No new accounts can be made here.'],
]);

/** What the way back from a provider left in the fragment. It is read once, and kept out of the history. */
export function takeProviderOutcome() {
  const fragment = new URLSearchParams(location.hash.slice(1));
  history.replaceState(null, '', location.pathname + location.search);
  const reason = fragment.get('error');
  return {
    mfaToken: fragment.get('mfaToken'),
    // Anyone can write a fragment, so its own words are never shown.
    message: reason && (SENTENCES.get(reason) ?? 'The provider did not sign you in. Try again.'),
  };
}
