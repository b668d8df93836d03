import { Refusal } from '../../errors.js';
import type { Visit } from '../../http/visit.js';
import type { User } from '../../platform/database.js';
import type { Services } from '../../services.js';
import { emailKey } from '../accounts/email-address.js';
import { normalizeLogin } from '../accounts/schemas.js';
import { findUserByLogin } from '../accounts/users.js';
import { audit } from '../audit/audit.js';

export interface Credentials extends Visit {
  /** An e-mail or a username, as it was typed. */
  login: string;
  password: string;
}

/** Finds whose credentials these are, or throws `invalid_credentials`. */
export type CredentialCheck = (services: Services, credentials: Credentials) => Promise<User>;

export const invalidCredentials = (): Refusal =>
  new Refusal('invalid_credentials', 'The e-mail, the username or the password is wrong.');

/** An address's spellings share one count, as a real account's do, or a 429 would tell them apart. */
function unknownAccount(login: string): string {
  const name = normalizeLogin(login);
  const email = emailKey(name);
  return `name:${email.includes('@') ? email : name}`;
}

/** Runs the check under the limits on guessing, and refuses if it finds nothing. */
export async function checkGuess<T>(
  services: Services,
  attempt: Credentials,
  user: { id: string; passwordHash?: string | null } | null,
  check: () => Promise<T | undefined>,
  maxAtOnce = services.hasher.maxQueued,
): Promise<T> {
  const { ip, hasLeft } = attempt;
  const account = user?.id ?? unknownAccount(attempt.login);
  const guesser = { account, ip, passwordHash: user?.passwordHash };
  const found = await services.limitGuesses(guesser, check, { maxAtOnce, hasLeft });
  if (found) return found;
  await audit(services, 'login_failed', attempt, user?.id);
  throw invalidCredentials();
}

export const checkLocalPassword: CredentialCheck = async (services, attempt) => {
  const { db, hasher } = services;
  const named = await findUserByLogin(db, normalizeLogin(attempt.login));
  const passwordHash = named?.passwordHash ?? null;
  const user = await checkGuess(services, attempt, named, async () =>
    (await hasher.verify(attempt.password, passwordHash, attempt.hasLeft)) && named
      ? named
      : undefined,
  );

  if (passwordHash && hasher.isOutdated(passwordHash)) {
    // Only over the hash that was checked: the password may have changed meanwhile.
    const data = { passwordHash: await hasher.hash(attempt.password) };
    await db.user.updateMany({ where: { id: user.id, passwordHash }, data });
  }
  return user;
};
