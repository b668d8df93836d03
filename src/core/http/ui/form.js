import { equipPasswordField } from './password-field.js';

// The fields that a reason is about, where the answer itself names none.
const FIELDS = {
  email_taken: ['email'],
  username_taken: ['username'],
  wrong_password: ['currentPassword', 'password'],
};

/** Has a refusal for this reason shown beside the field of this name. */
export const showBesideField = (reason, name) => void (FIELDS[reason] = [name]);

function clearErrors(form) {
  for (const note of form.querySelectorAll('.field-error')) note.remove();
  for (const input of form.querySelectorAll('[aria-invalid]')) {
    input.removeAttribute('aria-invalid');
    if (input.dataset.hint) input.setAttribute('aria-describedby', input.dataset.hint);
    else input.removeAttribute('aria-describedby');
  }
  form.querySelector('[role=alert]').textContent = '';
}

/** Puts each complaint beside its field, and the rest above the button. */
function showErrors(form, error) {
  const about = (FIELDS[error.reason] ?? []).find((name) => form.elements[name]);
  for (const { path, message } of error.errors ?? [{ path: about, message: error.message }]) {
    const input = form.elements[path];
    if (!input?.checkVisibility?.()) {
      form.querySelector('[role=alert]').textContent = message;
      continue;
    }
    const id = `${form.id}-${path}-error`;
    const label = input.closest('label');
    const next = label.nextElementSibling;
    (next?.matches('.reveal') ? next : label).after(
      Object.assign(document.createElement('p'), {
        id,
        className: 'field-error',
        textContent: message,
      }),
    );
    input.setAttribute('aria-invalid', 'true');
    input.setAttribute('aria-describedby', id);
  }
  form.querySelector('[aria-invalid]')?.focus();
}

/** Spaces alone do not fill in an optional field. A password is taken as it is. */
function filledFields(form) {
  function isFilled([name, value]) {
    const { required, type } = form.elements[name];
    return required || type === 'password' ? value : `${value}`.trim();
  }
  return Object.fromEntries([...new FormData(form)].filter(isFilled));
}

/** Calls `work` with the fields that are filled in, one submission at a time, and shows what it throws. */
export function onSubmit(form, work) {
  form.querySelectorAll('input[type=password]').forEach(equipPasswordField);
  // Until now, a press would have made the browser send the form by itself.
  for (const button of form.querySelectorAll('[data-needs-script]')) button.disabled = false;

  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    if (form.getAttribute('aria-busy') === 'true') return;
    form.setAttribute('aria-busy', 'true');
    clearErrors(form);
    try {
      await work(filledFields(form));
    } catch (error) {
      showErrors(form, error);
    }
    form.setAttribute('aria-busy', 'false');
  });
}

/** Shows the page's `#done` in place of a form that has done its work. */
export function finish(form) {
  const done = document.querySelector('#done');
  form.hidden = true;
  done.hidden = false;
  done.focus();
}
