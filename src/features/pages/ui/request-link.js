import { call } from './api.js';
import { finish, onSubmit } from './form.js';
import { keepDestination, withDestination } from './return-to.js';

const form = document.querySelector('form');
keepDestination();

onSubmit(form, async (fields) => {
  await call('POST', withDestination(form.dataset.path), fields);
  finish(form);
});
