import type { Command } from 'commander';
import { createClient, GRANT_TYPES, NewClient } from '../features/oauth/clients.js';
import { fieldErrors } from '../http/mount.js';
import { splitList } from '../platform/text.js';
import { printJson } from './terminal.js';
import { withStores } from './with-stores.js';

async function create(flags: unknown, command: Command): Promise<void> {
  const { data, error } = NewClient.safeParse(flags);
  if (error)
    command.error(
      fieldErrors(error)
        .map(({ path, message }) => `error: --${path.split('.')[0]}: ${message}`)
        .join('\n'),
    );
  await withStores([], async (stores) => {
    const { clientId, clientSecret } = await createClient(stores, data, {});
    printJson({ clientId, clientSecret });
  });
}

export function addClientCommands(program: Command): void {
  program
    .command('client')
    .description('manage OAuth clients')
    .command('create')
    .description('make a client, and print its secret this once')
    .requiredOption('--name <name>')
    .requiredOption('--grants <list>', GRANT_TYPES.join(', '), splitList)
    .requiredOption('--scopes <list>', 'permissions, such as resource.read', splitList)
    .option('--audience <name>', "of its tokens. Defaults to this server's")
    .action(create);
}
