import { api, listAll, logOut } from '../client.js';
import { deviceOf } from '../device.js';
import { badge, el, row, when } from '../dom.js';

async function end({ id }) {
  await api('DELETE', `auth/sessions/${id}`).catch((error) => {
    // It may have ended by itself since the card was drawn.
    if (error.reason !== 'not_found') throw error;
  });
  return 'The session is ended.';
}

async function endAll() {
  await api('POST', 'auth/logout-all');
  // The sessions are ended, even if the connection drops before this.
  await logOut().catch(() => {});
  return 'You are logged out everywhere.';
}

export async function drawSessions(button) {
  const rowOf = (session) =>
    row(
      [deviceOf(session), session.current && badge('This one')],
      [when(session.lastUsedAt), session.ip].filter(Boolean).join(' · '),
      !session.current && button('End', () => end(session), { about: deviceOf(session) }),
    );
  return [
    ...(await listAll('auth/sessions')).map(rowOf),
    el('div', { className: 'buttons' }, button('Log out everywhere', endAll)),
  ];
}
