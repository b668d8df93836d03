import { api } from '../client.js';
import { askWithProof } from '../dialog.js';
import { field, row } from '../dom.js';

export async function drawPassword(button, redrawSessions) {
  async function change() {
    const content = [
      field('New password', {
        name: 'newPassword',
        type: 'password',
        autocomplete: 'new-password',
      }),
    ];
    await askWithProof(
      { title: 'Choose a new password', name: 'currentPassword', content, action: 'Save' },
      (fields) => api('POST', 'auth/password', fields),
    );
    await redrawSessions();
    return 'Your password is saved.';
  }

  const { isSet } = await api('GET', 'auth/password');
  return [
    row(
      isSet ? 'You have a password' : 'You have no password',
      'A new one ends your other sessions',
      button(isSet ? 'Change' : 'Set', change, { about: 'password' }),
    ),
  ];
}
