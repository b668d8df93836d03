import { backUp } from '../platform/backup.js';
import { migrateDatabase } from '../platform/database.js';
import type { Cli } from './cli.js';
import { printJson } from './terminal.js';

export function addDatabaseCommands({ program, loadConfig }: Cli): void {
  program
    .command('migrate')
    .description('apply the pending migrations')
    .action(async () => {
      const { DATABASE_URL } = loadConfig(['DATABASE_URL']);
      printJson({ applied: await migrateDatabase(DATABASE_URL) });
    });

  program
    .command('backup')
    .description('copy the SQLite database to a new file, also while the server runs')
    .argument('<file>')
    .action(async (file: string) => {
      await backUp(loadConfig(['DATABASE_URL']).DATABASE_URL, file);
      printJson({ file });
    });
}
