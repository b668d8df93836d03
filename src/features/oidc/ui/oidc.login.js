import { takeProviderFailure } from './provider-outcome.js';
import { addWayIn, call, el, restartLogin, urlOf } from './toolkit.js';

const failure = takeProviderFailure();
if (failure) restartLogin(failure);

function linkTo({ name }) {
  // Back to this page, which may have a further step to show.
  const query = new URLSearchParams({ returnTo: location.href });
  const href = urlOf(`auth/oidc/${name}?${query}`);
  return el('a', { className: 'button', href }, `Continue with ${name}`);
}

const { items } = await call('GET', 'auth/oidc');
addWayIn(...items.map(linkTo));
