// There is one caller at a time: the latest login wins, whether it is an answer that holds an
// access token or comes from the Authorize dialog.
import { showCaller } from './caller.js';

// Only tokens are stored, and only for this tab. Passwords and client secrets stay in memory.
const STORED = `login at ${location.pathname}`;

const storedLogin = () => JSON.parse(sessionStorage.getItem(STORED)) ?? {};

/** The claims and the tokens of the last login, and the user if the answer named one. */
export function lastLogin() {
  const login = storedLogin();
  return { ...claimsOf(login.accessToken), ...login };
}

/** Reads a token without verifying it, which is enough to show what it says. */
function claimsOf(token) {
  try {
    const base64 = token.split('.')[1].replaceAll('-', '+').replaceAll('_', '/');
    const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    return {};
  }
}

const schemeOf = (ui) => ui.specSelectors.securityDefinitions().get('token');
const prefixOf = (ui) => schemeOf(ui).get('x-prefix') ?? '';

function logIn(ui, { accessToken, refreshToken, user }) {
  // An answer for the same session may leave out the refresh token, which then stays good.
  const before = lastLogin();
  if (before.sid && before.sid === claimsOf(accessToken)?.sid) refreshToken ??= before.refreshToken;

  const value = prefixOf(ui) + accessToken;
  ui.authActions.authorize({ token: { name: 'token', schema: schemeOf(ui).toJS(), value } });
  sessionStorage.setItem(STORED, JSON.stringify({ accessToken, refreshToken, user }));
  showCaller(lastLogin());
}

const logOut = (ui) => ui.authActions.logout([]);

export function restoreLogin(ui) {
  // Swagger UI's own `persistAuthorization` leaves passwords under this name.
  localStorage.removeItem('authorized');
  const login = storedLogin();
  if (login.accessToken) logIn(ui, login);
  else showCaller({});
}

const authActions = {
  authorize: (original, ui) => (entries) => {
    const { name, value } = Object.values(entries).at(-1) ?? {};
    if (!value) return;
    logOut(ui);
    original({ [name]: entries[name] });
    if (name !== 'token') return showCaller({ scheme: name, username: value.username });
    const accessToken = value.replace(prefixOf(ui), '').trim();
    sessionStorage.setItem(STORED, JSON.stringify({ accessToken }));
    showCaller(lastLogin());
  },

  // The token of a flow is sent like any other, so that it goes in the header that the server reads.
  authorizeOauth2: (original, ui) => (payload) => {
    logIn(ui, { accessToken: payload.token.access_token });
    original(payload);
  },

  logout: (original, ui) => () => {
    const names = ui.authSelectors.authorized().keySeq().toArray();
    if (names.length > 0) original(names);
    sessionStorage.removeItem(STORED);
    showCaller({});
  },
};

const specActions = {
  setResponse: (original, ui) => (path, method, response) => {
    const endsLogin = ui.specSelectors.specJson().getIn(['paths', path, method, 'x-ends-login']);
    if (response.ok && response.body?.accessToken) logIn(ui, response.body);
    else if (response.body?.reason === 'jwt_revoked') showCaller({ ...lastLogin(), isEnded: true });
    else if (response.ok && endsLogin) showIfEnded(ui);
    return original(path, method, response);
  },
};

/** Asks the server, since the session that was ended may have been another one. */
async function showIfEnded(ui) {
  const login = lastLogin();
  if (!login.accessToken) return;
  const header = schemeOf(ui).get('name');
  const headers = header
    ? { [header]: prefixOf(ui) + login.accessToken }
    : { Authorization: `Bearer ${login.accessToken}` };
  const { status } = await fetch('../auth/check', { headers, credentials: 'omit' });
  const isStillLast = lastLogin().accessToken === login.accessToken;
  if (status === 401 && isStillLast) showCaller({ ...login, isEnded: true });
}

/** A plugin for Swagger UI. */
export const authorizeOnLogin = () => ({
  statePlugins: { auth: { wrapActions: authActions }, spec: { wrapActions: specActions } },
});
