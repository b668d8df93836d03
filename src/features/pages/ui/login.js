import { facts } from './facts.js';
import { onSubmit } from './form.js';
import { enter, skipIfLoggedIn } from './login-steps.js';
import { keepDestination } from './return-to.js';

keepDestination();
document.querySelector('#register').hidden = !facts.canRegister;
onSubmit(document.forms.password, (fields) => enter('auth/login', { ...fields, useCookie: true }));
await skipIfLoggedIn();
