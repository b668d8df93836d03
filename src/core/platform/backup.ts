import Sqlite from 'better-sqlite3';
import { existsSync } from 'node:fs';
import { SetupError } from '../../kit/errors.js';
import { isSqlite } from './database.js';
import { writeNewFile } from './new-file.js';
import { sqlitePath } from './sqlite.js';

/** Copies one snapshot. SQLite's backup API would start over at each write, and so might never end. */
export async function backUp(url: string, file: string): Promise<void> {
  if (!isSqlite(url)) throw new SetupError('This backs up SQLite. For PostgreSQL, use pg_dump.');
  const path = sqlitePath(url);
  if (!existsSync(path)) throw new SetupError(`There is no database at ${path} (DATABASE_URL).`);
  await writeNewFile(file, (draft) => {
    const db = new Sqlite(path, { fileMustExist: true });
    try {
      db.prepare('VACUUM INTO ?').run(draft);
    } finally {
      db.close();
    }
  });
}
