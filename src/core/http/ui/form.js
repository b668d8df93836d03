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
    input.removeAttribute('aria-describedby');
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
    input.closest('label').after(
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

/** Calls `work` with the fields that are filled in, one submission at a time, and shows what it throws. */
export function onSubmit(form, work) {
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    if (form.getAttribute('aria-busy') === 'true') return;
    form.setAttribute('aria-busy', 'true');
    clearErrors(form);
    try {
      await work(Object.fromEntries([...new FormData(form)].filter(([, value]) => value)));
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
