import { callJson } from './client/call.js';

/** The address of a route. It is relative to this file, so the server may be under a path prefix. */
export const urlOf = (path) => new URL(`../${path}`, import.meta.url);

/** Calls a public route. A refusal is thrown as an Error with the fields of its body, such as `reason`. */
export const call = (method, path, body, token) =>
  callJson(fetch, method, urlOf(path), body, token ? { Authorization: `Bearer ${token}` } : {});
