import { call, urlOf } from './api.js';
import { currentUser, logIn } from './client.js';
import { el } from './dom.js';
import { onSubmit } from './form.js';
import { takeProviderOutcome } from './provider-outcome.js';
import { destination } from './return-to.js';
import { canUsePasskeys, usePasskey } from './webauthn.js';

const { password, passkey, 'second-step': secondStep } = document.forms;
const outcome = takeProviderOutcome();
let mfaToken;

/** With a token, asks for the code. Without one, goes back to the start. */
function showStep(token, message) {
  mfaToken = token;
  document.querySelector('#first-step').hidden = Boolean(token);
  password.querySelector('[role=alert]').textContent = message;
  secondStep.hidden = !token;
  secondStep.reset();
  (token ? secondStep : password).elements[0].focus();
}

async function enter(path, body) {
  try {
    await logIn(path, body);
    location.replace(destination());
  } catch (error) {
    document.querySelector('#resend').hidden = error.reason !== 'email_not_verified';
    if (error.reason === 'mfa_required') return showStep(error.mfaToken);
    if (mfaToken && error.reason === 'invalid_credentials') {
      return showStep(undefined, 'This login has expired. Start again.');
    }
    throw error;
  }
}

async function offerPasskey() {
  const getOptions = () => call('POST', 'auth/passkeys/login/options');
  await getOptions();
  passkey.hidden = false;
  onSubmit(passkey, async () => {
    const credential = await usePasskey(await getOptions());
    await enter('auth/passkeys/login', { credential, useCookie: true });
  });
}

async function offerProviders() {
  const { items } = await call('GET', 'auth/oidc');
  // Back to this page, which may have a code to ask for.
  const query = new URLSearchParams({ returnTo: location.href });
  const linkTo = ({ name }) =>
    el(
      'a',
      { className: 'button', href: urlOf(`auth/oidc/${name}?${query}`) },
      `Continue with ${name}`,
    );
  const providers = document.querySelector('#providers');
  providers.append(...items.map(linkTo));
  providers.hidden = items.length === 0;
}

async function resume() {
  if (outcome.mfaToken || outcome.message) showStep(outcome.mfaToken, outcome.message);
  else if (await currentUser()) location.replace(destination());
}

onSubmit(password, (fields) => enter('auth/login', { ...fields, useCookie: true }));
onSubmit(secondStep, ({ code }) => enter('auth/mfa/verify', { mfaToken, code }));

// Any of these may fail, as when its feature is removed. The password form needs none of them.
await Promise.allSettled([resume(), canUsePasskeys && offerPasskey(), offerProviders()]);
