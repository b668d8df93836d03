import { InvalidArgumentError } from 'commander';
import { statSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { ADDED_COLUMNS } from '../../core/auth/user-columns.js';
import type { Cli } from '../../core/cli/cli.js';
import { printJson, readTextFile, showProgress } from '../../core/cli/terminal.js';
import { SetupError } from '../../kit/errors.js';
import { exportUsers } from './export.js';
import type { Format } from './format.js';
import { formatOf } from './formats.js';
import { importUsers } from './import.js';

const MAX_IMPORT_BYTES = 200 * 1024 * 1024;

interface UserFile {
  path: string;
  format: Format;
}

function toUserFile(path: string): UserFile {
  const format = formatOf(path);
  if (format) return { path, format };
  throw new InvalidArgumentError('Its name must end in .csv, .json or .jsonl.');
}

async function importFile(cli: Cli, { path, format }: UserFile, { dryRun = false }): Promise<void> {
  if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) > MAX_IMPORT_BYTES) {
    throw new SetupError(`${path} is larger than the limit of 200 MB. Split it.`);
  }
  // Left alone, V8 lets garbage grow to several times the size of the users that are held.
  setFlagsFromString('--heap-growing-percent=30');
  const text = readTextFile(path);
  await cli.withServices([], async (services) => {
    const onProgress = (step: string, done: number, total?: number) =>
      showProgress(`${step} ${done}${total ? ` of ${total}` : ''} users`);
    const { ignored, ...counts } = await importUsers(services, format, text, {
      dryRun,
      onProgress,
    }).finally(() => showProgress(''));
    if (ignored.length > 0)
      console.error(`These columns are unknown, and were left out: ${JSON.stringify(ignored)}`);
    printJson(counts);
  });
}

const exportFile = (cli: Cli, { path, format }: UserFile, { allowLoss = false }) =>
  cli.withServices([], async (services) => {
    const exported = await exportUsers(services, format, path, allowLoss);
    const ignored = ADDED_COLUMNS.filter((name) => !services.options.userFields?.[name]);
    if (ignored.length > 0)
      console.error(
        `These columns are not in userFields, and were left out: ${JSON.stringify(ignored)}`,
      );
    printJson({ exported });
  });

export function addTransferCommands(cli: Cli): void {
  const user = cli.group('user', 'manage accounts');
  user
    .command('import')
    .description('add the users in a file: all of them, or none')
    .argument('<file>', 'CSV, JSON or JSON Lines', toUserFile)
    .option('--dry-run', 'check the file, and store nothing')
    .action((file, flags) => importFile(cli, file, flags));

  user
    .command('export')
    .description('write all users, with their password hashes, to a new file')
    .argument('<file>', 'CSV, JSON or JSON Lines', toUserFile)
    .option(
      '--allow-loss',
      'go on although factors, passkeys, linked providers or memberships stay behind',
    )
    .action((file, flags) => exportFile(cli, file, flags));
}
