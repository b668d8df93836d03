import { call } from './api.js';
import { logIn } from './client.js';
import { facts } from './facts.js';
import { finish, onSubmit } from './form.js';
import { destination, keepDestination, withDestination } from './return-to.js';
import { fieldInputs, ownFields } from './user-fields.js';

const form = document.querySelector('form');
const { inputs, read } = fieldInputs(ownFields);
form.querySelector('[role=alert]').before(...inputs);
keepDestination();

form.hidden = !facts.canRegister;
document.querySelector('#closed').hidden = facts.canRegister;

onSubmit(form, async ({ name, email, password }) => {
  await call('POST', withDestination('auth/register'), { name, email, password, ...read() });
  try {
    await logIn('auth/login', { email, password, useCookie: true });
    location.replace(destination());
  } catch (error) {
    showAccountIsMade(error.reason);
  }
});

/** The account exists whatever became of the login, so sending the form again could only fail. */
function showAccountIsMade(reason) {
  document.querySelector('#done').textContent =
    reason === 'email_not_verified'
      ? 'Your account is made. Follow the link that we sent you, then log in.'
      : 'Your account is made. Log in to use it.';
  // This page was opened under a name that the cookie is not for, such as 127.0.0.1.
  if (reason === 'origin_not_allowed')
    document.querySelector('#login').href = withDestination(`${facts.publicUrl}/ui/login`);
  finish(form);
}
