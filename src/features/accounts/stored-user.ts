import { Refusal } from '../../errors.js';
import { denied, type Rule } from '../../guards/rules.js';
import type { Database, User } from '../../platform/database.js';

export const userDoesNotExist = (): Refusal =>
  new Refusal(
    'user_does_not_exist',
    'The token is valid, but its subject is no user of this server.',
    {
      headers: { 'Authentication-User-Does-Not-Exist': 'true' },
    },
  );

/** The access of routes about one's own account. The handler gets the row as `user`. */
export const storedUser = (db: Database): Rule<{ user: User }> => ({
  needs: "a user's own token",
  refuses: ['access_denied', 'account_disabled', 'user_does_not_exist'],
  async check(caller) {
    if (caller.clientId) throw denied("a user's own token, not an OAuth client's");
    const user = caller.foreign ? null : await db.user.findUnique({ where: { id: caller.sub } });
    if (!user) throw userDoesNotExist();
    requireEnabled(user);
    return { user };
  },
});

export function requireEnabled(user: User): void {
  if (user.disabled)
    throw new Refusal('account_disabled', 'This account is disabled. Ask an admin.');
}
