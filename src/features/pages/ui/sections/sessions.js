import { api, listAll, logOut } from '../client.js';
import { badge, el, row, when } from '../dom.js';

// The first match wins: Edge also calls itself Chrome, and Chrome calls itself Safari.
const BROWSERS = { Edg: 'Edge', Firefox: 'Firefox', Chrome: 'Chrome', Safari: 'Safari' };
const SYSTEMS = {
  Android: 'Android',
  iPhone: 'iOS',
  Windows: 'Windows',
  Mac: 'macOS',
  Linux: 'Linux',
};

function deviceOf({ userAgent }) {
  const find = (names) => Object.entries(names).find(([sign]) => userAgent?.includes(sign))?.[1];
  const [browser, system] = [find(BROWSERS), find(SYSTEMS)];
  return browser && system ? `${browser} on ${system}` : (userAgent ?? 'Unknown device');
}

async function end({ id }) {
  await api('DELETE', `auth/sessions/${id}`);
  return 'The session is ended.';
}

async function endAll() {
  await api('POST', 'auth/logout-all');
  await logOut();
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
