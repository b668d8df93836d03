// The pages' own instance of the browser client, and short ways to call the API with it.
import { urlOf } from './api.js';
import { callJson } from './client/call.js';
import { createPageClient } from './page-client.js';

export const client = createPageClient();

// After a logout, or a login as someone else, what the page shows is no longer true.
let shownId;
client.onChange((user) => {
  if (shownId && shownId !== user?.id) location.reload();
  shownId = user?.id;
});

let tenant = null;
client.onChange((_user, slug) => (tenant = slug));

/** The slug of the tenant that the session is in, or null. */
export const currentTenant = () => tenant;

export const { logInAt: logIn, logOut } = client;

/** The user as of the last refresh, or undefined if nobody is logged in. */
export const currentUser = async () => (await client.user()) ?? undefined;

/** Calls a route as the user. A refusal is thrown as an Error with the fields of its body. */
export const api = (method, path, body) => callJson(client.fetch, method, urlOf(path), body);

/** Every item of a list, however many pages it has. */
export async function listAll(path, query = '') {
  const { items, nextCursor: cursor } = await api('GET', path + query);
  return cursor
    ? [...items, ...(await listAll(path, `?${new URLSearchParams({ cursor })}`))]
    : items;
}
