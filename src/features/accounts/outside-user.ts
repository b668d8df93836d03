import { Refusal } from '../../errors.js';
import type { Visit } from '../../http/visit.js';
import type { Transaction, User } from '../../platform/database.js';
import type { Stores } from '../../services.js';
import { tidyEmail } from './email-address.js';
import { Email, Name, Username } from './schemas.js';
import { findUserByLogin, insertUser, requireOpenRegistration } from './users.js';

/** What another system says about someone. Whatever is unusable here is left out. */
interface OutsideProfile {
  email?: unknown;
  emailVerified?: boolean;
  username?: unknown;
  name?: unknown;
  role: string;
}

/** Always a new user: a name that an account here has already is dropped, and never matched. */
export async function insertOutsideUser(
  stores: Stores,
  tx: Transaction,
  profile: OutsideProfile,
  visit: Visit,
): Promise<User> {
  requireOpenRegistration(stores.config);
  const ifFree = async (login?: string) =>
    login && !(await findUserByLogin(tx, login)) ? login : null;
  const email = await ifFree(Email.safeParse(profile.email).data);
  if (!email && stores.config.REQUIRE_VERIFIED_EMAIL) {
    throw new Refusal(
      'email_not_verified',
      'An account here needs an e-mail of its own, and none came with this login.',
    );
  }
  const fields = {
    email,
    // The proof is for the mailbox ｊｏ@example.com, and says nothing about jo@example.com.
    emailVerified: Boolean(email && profile.emailVerified && email === tidyEmail(email)),
    username: await ifFree(Username.safeParse(profile.username).data),
    name: Name.safeParse(profile.name).data,
    role: profile.role,
  };
  return insertUser(stores, tx, fields, visit);
}
