import { InvalidArgumentError } from 'commander';
import { invalidFields } from '../../kit/errors.js';
import { signUp } from '../auth/sign-up.js';
import { normalizeLogin, registration, userView } from '../auth/user-schemas.js';
import { findUserByLogin, noSuchUser, updateUser } from '../auth/users.js';
import { fieldErrors } from '../http/mount.js';
import { readRoles, type Role } from '../roles.js';
import type { Cli } from './cli.js';
import { printJson, readPassword } from './terminal.js';

interface CreateFlags {
  email: string;
  username?: string;
  role?: Role[];
}

const create = (cli: Cli, { role: roles, ...names }: CreateFlags) =>
  cli.withServices(['BCRYPT_COST', 'PASSWORD_MIN_LENGTH'], async (services) => {
    const { data, error } = registration(services.config).safeParse({
      ...names,
      password: await readPassword(),
    });
    if (error) throw invalidFields(fieldErrors(error));
    // Whoever runs this vouches for the address, or REQUIRE_VERIFIED_EMAIL would lock the first admin out.
    const user = await signUp(
      services,
      { ...data, roles, emailVerified: true },
      { via: 'command' },
    );
    printJson(userView(services).parse(user));
  });

const setRole = (cli: Cli, login: string, roles: Role[]) =>
  cli.withServices(['TOKEN_INVALIDATOR'], async (services) => {
    const user = await findUserByLogin(services.db, normalizeLogin(login));
    if (!user) throw noSuchUser();
    printJson(userView(services).parse(await updateUser(services, user.id, { roles }, {})));
  });

export function addUserCommands(cli: Cli): void {
  const { names } = readRoles(cli.options.roles);
  function parseRole(typed: string): Role {
    const role = names.find((name) => name === typed.toUpperCase());
    if (role) return role;
    throw new InvalidArgumentError(`The roles are ${names.join(', ')}.`);
  }

  const addRoles = (typed: string, earlier: Role[] = []): Role[] => [
    ...earlier,
    ...typed.split(',').map((name) => parseRole(name.trim())),
  ];
  const roleHelp = `one or more of ${names.join(', ')}`;

  const user = cli.group('user', 'manage accounts');
  user
    .command('create')
    .description('make an account. The password is asked for, or read from standard input')
    .requiredOption('--email <address>')
    .option('--username <name>')
    .option('--role <roles>', `${roleHelp}, with commas between (default: USER)`, addRoles)
    .action((flags) => create(cli, flags));

  user
    .command('set-role')
    .description('replace the roles of a user, and end their sessions')
    .argument('<email-or-username>')
    .argument('<roles...>', roleHelp, addRoles)
    .action((login, roles) => setRole(cli, login, roles));
}
