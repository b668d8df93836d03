import { call } from './api.js';
import { finish, onSubmit } from './form.js';

const form = document.querySelector('form');

onSubmit(form, async (fields) => {
  await call('POST', form.dataset.path, fields);
  finish(form);
});
