#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { addClientCommands } from './commands/client.js';
import { addDatabaseCommands } from './commands/database.js';
import { addKeysCommands } from './commands/keys.js';
import { addServeCommand } from './commands/serve.js';
import { addTokenCommands } from './commands/token.js';
import { addUserCommands } from './commands/user.js';
import { Refusal, SetupError } from './errors.js';
import { KeyError } from './jwt/keys.js';
import { isOutage } from './platform/outage.js';

const EXIT_FAILED = 1;
const EXIT_WRONG_CALL = 2;

const program = new Command('gatehouse')
  .description('Users, login and tokens. Settings come from the environment, then from .env.')
  .showHelpAfterError('Add --help to see how it is used.')
  .exitOverride();

addServeCommand(program);
addDatabaseCommands(program);
addUserCommands(program);
addClientCommands(program);
addKeysCommands(program);
addTokenCommands(program);

function report(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_WRONG_CALL;
  if (error instanceof Refusal) console.error(`${error.reason}: ${error.message}`);
  else if (error instanceof SetupError) console.error(error.message);
  else if (error instanceof KeyError) console.error(`${error.message}.`);
  else if (isOutage(error)) console.error('The database is busy, full or out of reach. Try again.');
  else console.error(error);
  return EXIT_FAILED;
}

await program.parseAsync().catch((error: unknown) => {
  process.exitCode = report(error);
  // Only once the message is out: a pipe would lose all but the start of a long one.
  process.stderr.write('', () => process.exit());
});
