import { api, currentUser } from './client.js';
import { el, field, nameOf } from './dom.js';
import { onSubmit } from './form.js';

export class Cancelled extends Error {}

/** Shows a form over the page until `work` succeeds with its fields. Closing it throws `Cancelled`. */
export function ask({ title, text, content = [], action, isGrave, canCancel = true }, work) {
  const cancel = el('button', { type: 'button', className: 'plain' }, 'Cancel');
  const submit = el('button', { className: isGrave ? 'grave' : '' }, action);
  const form = el(
    'form',
    { id: 'dialog', method: 'post' },
    el('h2', {}, title),
    text && el('p', {}, text),
    ...content,
    el('p', { role: 'alert' }),
    el('div', { className: 'buttons' }, canCancel && cancel, submit),
  );
  const dialog = el('dialog', { ariaLabel: title }, form);
  document.body.append(dialog);
  dialog.showModal();

  return new Promise((resolve, reject) => {
    cancel.onclick = () => dialog.close();
    dialog.onclose = () => (canCancel ? reject(new Cancelled()) : resolve());
    onSubmit(form, async (fields) => resolve(await work?.(fields)));
  }).finally(() => {
    dialog.close();
    dialog.remove();
  });
}

/** Also asks for the password. An account without one proves itself by a recent login. */
export async function askWithProof({ content = [], name = 'password', ...question }, work) {
  const { isSet } = await api('GET', 'auth/password');
  // Tells a password manager whose password this is.
  const owner = el('input', {
    hidden: true,
    autocomplete: 'username',
    value: nameOf(await currentUser()),
  });
  const password = field('Current password', {
    name,
    type: 'password',
    autocomplete: 'current-password',
  });
  return ask({ ...question, content: [owner, isSet && password, ...content] }, work);
}
