// import { Refusal } from '../index.js';
import type { Hooks } from '../index.js';

/** Your say in sign-up, login and deletion. Throw a `Refusal` to say no. See docs/hooks.md. */
export const hooks: Hooks = {
  // beforeLogin({ user }) {
  //   const isStaff = user.emailVerified && user.email?.endsWith('@example.com');
  //   if (!isStaff) throw new Refusal('access_denied', 'Staff only.');
  // },
};
