import { InvalidArgumentError, type Command } from 'commander';
import { statSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { SetupError } from '../errors.js';
import { exportUsers } from '../features/transfer/export.js';
import type { Format } from '../features/transfer/format.js';
import { formatOf } from '../features/transfer/formats.js';
import { importUsers } from '../features/transfer/import.js';
import { printJson, readTextFile, showProgress } from './terminal.js';
import { withStores } from './with-stores.js';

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

async function importFile({ path, format }: UserFile, { dryRun = false }): Promise<void> {
  if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) > MAX_IMPORT_BYTES) {
    throw new SetupError(`${path} is larger than the limit of 200 MB. Split it.`);
  }
  // Left alone, V8 lets garbage grow to several times the size of the users that are held.
  setFlagsFromString('--heap-growing-percent=30');
  const text = readTextFile(path);
  await withStores([], async (stores) => {
    const onProgress = (step: string, done: number, total?: number) =>
      showProgress(`${step} ${done}${total ? ` of ${total}` : ''} users`);
    const { ignored, ...counts } = await importUsers(stores, format, text, {
      dryRun,
      onProgress,
    }).finally(() => showProgress(''));
    if (ignored.length > 0)
      console.error(`These columns are unknown, and were left out: ${JSON.stringify(ignored)}`);
    printJson(counts);
  });
}

const exportFile = ({ path, format }: UserFile, { allowLoss = false }) =>
  withStores([], async (stores) =>
    printJson({ exported: await exportUsers(stores, format, path, allowLoss) }),
  );

export function addTransferCommands(user: Command): void {
  user
    .command('import')
    .description('add the users in a file: all of them, or none')
    .argument('<file>', 'CSV, JSON or JSON Lines', toUserFile)
    .option('--dry-run', 'check the file, and store nothing')
    .action(importFile);

  user
    .command('export')
    .description('write all users, with their password hashes, to a new file')
    .argument('<file>', 'CSV, JSON or JSON Lines', toUserFile)
    .option(
      '--allow-loss',
      'go on although factors, passkeys, linked providers or memberships stay behind',
    )
    .action(exportFile);
}
