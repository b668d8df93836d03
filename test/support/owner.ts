// The helpers for the tests in src/app/test/, whose support.ts passes them on. See docs/testing.md.
import { ACCESS } from './access-table.js';
import { startApp } from './app.js';
import { nameOf, pathOf } from './walk.js';

export { eventually, invalid, PASSWORD, refused, tally, times } from './app.js';
export { afterTest, scratchFolder } from './scratch.js';

/** A `startApp` for this declaration, whose answers are held against its own OpenAPI document. */
export const starterFor =
  (declaration, { settings: defaults, newUser } = {}) =>
  (settings, options) =>
    startApp(
      { ...defaults, ...settings },
      { ...declaration, newUser, documented: 'own', ...options },
    );

/** For each route that the app adds to Gatehouse's, the names of the callers who get past its rule. */
export async function whoMayCall(app, callers) {
  const table = {};
  for (const route of app.routes.filter((route) => !ACCESS.has(nameOf(route)))) {
    table[nameOf(route)] = [];
    for (const [name, caller] of Object.entries(callers)) {
      const response = await caller[route.method](pathOf(route));
      const { status } = response;
      if (status >= 500 || status === 429)
        throw new Error(`${nameOf(route)} answered ${status} to ${name}, which shows no access.`);
      if (status !== 401 && status !== 403) table[nameOf(route)].push(name);
    }
  }
  return table;
}
