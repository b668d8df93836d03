import type { Command } from 'commander';
import { loadConfig } from '../config.js';
import { backUp } from '../platform/backup.js';
import { migrateDatabase } from '../platform/database.js';
import { printJson } from './terminal.js';

export function addDatabaseCommands(program: Command): void {
  program
    .command('migrate')
    .description('apply the pending migrations')
    .action(async () => {
      const { DATABASE_URL } = loadConfig({ uses: ['DATABASE_URL'] });
      printJson({ applied: await migrateDatabase(DATABASE_URL) });
    });

  program
    .command('backup')
    .description('copy the SQLite database to a new file, also while the server runs')
    .argument('<file>')
    .action(async (file: string) => {
      await backUp(loadConfig({ uses: ['DATABASE_URL'] }).DATABASE_URL, file);
      printJson({ file });
    });
}
