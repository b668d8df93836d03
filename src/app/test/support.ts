// What your tests import. See docs/testing.md.
import { starterFor } from '../../../test/support/owner.js';
import { app } from '../index.js';

export * from '../../../test/support/owner.js';

/** Starts your app, with a database of its own. */
export const startApp = starterFor(app, {
  // Tests do not read .env. Give a value here to each setting of yours that has no default.
  settings: {},
  // What `app.signUp()` registers with. Add the fields that you require.
  newUser: (number) => ({ email: `user${number}@example.com` }),
});
