import { call } from './api.js';
import { logIn } from './client.js';
import { finish, onSubmit } from './form.js';
import { destination, keepDestination } from './return-to.js';
import { fieldInputs, ownFields } from './user-fields.js';

const form = document.querySelector('form');
const { inputs, read } = fieldInputs(ownFields);
form.querySelector('[role=alert]').before(...inputs);
keepDestination(document.querySelector('#other-way'));

onSubmit(form, async ({ name, email, password }) => {
  await call('POST', 'auth/register', { name, email, password, ...read() });
  try {
    await logIn('auth/login', { email, password, useCookie: true });
    location.replace(destination());
  } catch (error) {
    if (error.reason !== 'email_not_verified') throw error;
    finish(form);
  }
});
