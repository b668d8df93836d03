import type { Command } from 'commander';
import type { Cli } from '../../core/cli/cli.js';
import { printJson } from '../../core/cli/terminal.js';
import { fieldErrors } from '../../core/http/mount.js';
import { splitList } from '../../kit/list.js';
import { createClient, GRANT_TYPES, NewClient } from './clients.js';

async function create(cli: Cli, flags: unknown, command: Command): Promise<void> {
  const { data, error } = NewClient.safeParse(flags);
  if (error)
    command.error(
      fieldErrors(error)
        .map(({ path, message }) => `error: --${path.split('.')[0]}: ${message}`)
        .join('\n'),
    );
  await cli.withServices([], async (services) => {
    const { clientId, clientSecret } = await createClient(services, data, {});
    printJson({ clientId, clientSecret });
  });
}

export function addClientCommands(cli: Cli): void {
  cli
    .group('client', 'manage OAuth clients')
    .command('create')
    .description('make a client, and print its secret this once')
    .requiredOption('--name <name>')
    .requiredOption('--grants <list>', GRANT_TYPES.join(', '), splitList)
    .requiredOption('--scopes <list>', 'permissions, such as resource.read', splitList)
    .option('--audience <name>', "of its tokens. Defaults to this server's")
    .action((flags, command) => create(cli, flags, command));
}
