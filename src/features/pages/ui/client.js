// The access token lives only in this variable. The refresh token is in a cookie that no script
// can read, and that every tab shares.
import { call } from './api.js';

let login = null;
let refreshing;

const inbox = new BroadcastChannel('gatehouse');
const outbox = new BroadcastChannel('gatehouse');
inbox.onmessage = ({ data }) => adopt(data);

/** After a logout, or a login as someone else, what the page shows is no longer true. */
function adopt(next) {
  if (login && login.user.id !== next?.user.id) location.reload();
  else login = next;
}

/** Tells every tab. Waiting until this one hears it too keeps the news ahead of the next turn. */
const share = (next) =>
  new Promise((resolve) => {
    inbox.addEventListener('message', resolve, { once: true });
    outbox.postMessage(next);
  });

/** One tab at a time. Plain HTTP has no locks, and there the server's grace period has to do. */
const inTurn = (work) => navigator.locks?.request('gatehouse', work) ?? work();

/** Replaces a stale login, unless another call or tab has done so meanwhile. */
function refresh(stale) {
  refreshing ??= inTurn(async () => {
    if (login === stale) await share(await call('POST', 'auth/refresh').catch(unlessEnded));
  }).finally(() => (refreshing = undefined));
  return refreshing;
}

/** Only the server's word ends a session: an outage logs nobody out. */
function unlessEnded(error) {
  const isEnded =
    error.status === 401 || /^(account_disabled|email_not_verified)$/.test(error.reason);
  if (isEnded) return null;
  throw error;
}

/** The user as of the last refresh, or undefined if nobody is logged in. */
export async function currentUser() {
  if (!login) await refresh(null);
  return login?.user;
}

/** Calls a route as the user, and once more with a new access token if this one is refused. */
export async function api(method, path, body) {
  const used = login;
  try {
    return await call(method, path, body, used?.accessToken);
  } catch (error) {
    if (!/^jw[st]_/.test(error.reason)) throw error;
    await refresh(used);
    return call(method, path, body, login?.accessToken);
  }
}

/** Posts to any of the routes that answer with a login. */
export const logIn = async (path, body) => share(await call('POST', path, body));

export const logOut = () =>
  inTurn(async () => {
    await call('POST', 'auth/logout', {}, login?.accessToken).catch(unlessEnded);
    await share(null);
  });

/** Every item of a list, however many pages it has. */
export async function listAll(path, query = '') {
  const { items, nextCursor: cursor } = await api('GET', path + query);
  return cursor
    ? [...items, ...(await listAll(path, `?${new URLSearchParams({ cursor })}`))]
    : items;
}
