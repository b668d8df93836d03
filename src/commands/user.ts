import { InvalidArgumentError, type Command } from 'commander';
import { invalidFields } from '../errors.js';
import { normalizeLogin, registration, UserView } from '../features/accounts/schemas.js';
import { createUser, findUserByLogin } from '../features/accounts/users.js';
import { noSuchUser, updateUser } from '../features/admin/update-user.js';
import { fieldErrors } from '../http/mount.js';
import { isRole, ROLE_NAMES, type Role } from '../roles.js';
import { printJson, readPassword } from './terminal.js';
import { addTransferCommands } from './transfer.js';
import { withStores } from './with-stores.js';

function parseRole(typed: string): Role {
  const role = typed.toUpperCase();
  if (isRole(role)) return role;
  throw new InvalidArgumentError(`The roles are ${ROLE_NAMES.join(', ')}.`);
}

const create = ({ role, ...names }: { email: string; username?: string; role: Role }) =>
  withStores(['BCRYPT_COST', 'PASSWORD_MIN_LENGTH'], async (stores) => {
    const { data, error } = registration(stores.config).safeParse({
      ...names,
      password: await readPassword(),
    });
    if (error) throw invalidFields(fieldErrors(error));
    // Whoever runs this vouches for the address, or REQUIRE_VERIFIED_EMAIL would lock the first admin out.
    printJson(UserView.parse(await createUser(stores, { ...data, role, emailVerified: true }, {})));
  });

const setRole = (login: string, role: Role) =>
  withStores(['TOKEN_INVALIDATOR'], async (stores) => {
    const user = await findUserByLogin(stores.db, normalizeLogin(login));
    if (!user) throw noSuchUser();
    printJson(UserView.parse(await updateUser(stores, user.id, { role }, {})));
  });

export function addUserCommands(program: Command): void {
  const user = program.command('user').description('manage accounts');
  user
    .command('create')
    .description('make an account. The password is asked for, or read from standard input')
    .requiredOption('--email <address>')
    .option('--username <name>')
    .option('--role <role>', ROLE_NAMES.join(' or '), parseRole, 'USER')
    .action(create);

  user
    .command('set-role')
    .description('change the role of a user, and end their sessions')
    .argument('<email-or-username>')
    .argument('<role>', ROLE_NAMES.join(' or '), parseRole)
    .action(setRole);

  addTransferCommands(user);
}
