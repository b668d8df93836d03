import { z } from 'zod';
import { Refusal } from '../../errors.js';
import { text } from '../../http/schemas.js';
import { lock, type User } from '../../platform/database.js';
import { fetchWithin } from '../../platform/fetch.js';
import { ROLE_NAMES } from '../../roles.js';
import type { Attachment, Services } from '../../services.js';
import { insertOutsideUser } from '../accounts/outside-user.js';
import { normalizeLogin } from '../accounts/schemas.js';
import { updateUser } from '../admin/update-user.js';
import { checkGuess, type CredentialCheck, type Credentials } from '../passwords/check.js';

const LIMITS = { timeoutMs: 5000, maxBytes: 64 * 1024 };
const MAX_LOGINS_AT_ONCE = 200;

const Identity = z.object({
  id: z.union([text(255), z.int().transform(String)]),
  email: z.string().nullish(),
  name: z.string().nullish(),
  role: z.enum(ROLE_NAMES).nullish(),
});

type Identity = z.output<typeof Identity>;

async function ask(
  url: string,
  { login: username, password }: Credentials,
): Promise<Identity | undefined> {
  try {
    const request = {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify({ username, password }),
    };
    const { status, text: body } = await fetchWithin(LIMITS, url, request);
    if (status === 401 || status === 403) return undefined;
    if (status !== 200) throw new Error(`The delegate answered ${status}`);
    return Identity.parse(JSON.parse(body));
  } catch (error) {
    // A parser's message quotes the answer, which may echo the password.
    const cause = error instanceof SyntaxError ? 'The delegate did not answer with JSON' : error;
    throw new Refusal(
      'upstream_failed',
      'The service that checks passwords did not answer as it should.',
      { cause },
    );
  }
}

function linkedUser(
  services: Services,
  { id, email, name, role }: Identity,
  attempt: Credentials,
): Promise<User> {
  const login = normalizeLogin(attempt.login);
  return services.db.$transaction(async (tx) => {
    // Two first logins at once make one user.
    await lock(tx, 'delegation');
    const [link] = await tx.delegatedUser.updateManyAndReturn({
      where: { id },
      data: { login },
      include: { user: true },
    });
    if (link) return link.user;
    const user = await insertOutsideUser(
      services,
      tx,
      { email, name, username: login, role: role ?? 'USER' },
      attempt,
    );
    await tx.delegatedUser.create({ data: { id, userId: user.id, login } });
    return user;
  });
}

/** With AUTH_DELEGATE_URL, that service checks passwords in place of the stored hashes. */
export function delegatedCheck(url: string | undefined): CredentialCheck | undefined {
  if (!url) return undefined;
  return async (services, attempt) => {
    const login = normalizeLogin(attempt.login);
    const known = await services.db.delegatedUser.findFirst({ where: { login } });
    const account = known && { id: known.userId };
    const identity = await checkGuess(
      services,
      attempt,
      account,
      () => ask(url, attempt),
      MAX_LOGINS_AT_ONCE,
    );
    const user = await linkedUser(services, identity, attempt);
    const { role } = identity;
    return role && role !== user.role ? updateUser(services, user.id, { role }, attempt) : user;
  };
}

export const delegatedUsers: Attachment = {
  name: 'links to the delegate',
  countUnexported: (db) => db.delegatedUser.count(),
  countWaysIn: (tx, userId) => tx.delegatedUser.count({ where: { userId } }),
  forbidsPassword: async (tx, userId) => (await tx.delegatedUser.count({ where: { userId } })) > 0,
};
