import { call } from './api.js';
import { facts } from './facts.js';
import { finish, onSubmit } from './form.js';

const form = document.querySelector('form');
const token = new URLSearchParams(location.search).get('token') || 'none';

onSubmit(form, async (fields) => {
  await call('POST', form.dataset.path, { ...fields, token });
  finish(form);
});

// The other pages are optional, so the way to them shows only where they exist.
const onward = document.querySelector('#onward');
onward.hidden = !facts.pages.includes(onward.querySelector('a').getAttribute('href'));
