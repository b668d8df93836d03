import Sqlite from 'better-sqlite3';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { backUp } from '../../src/core/platform/backup.js';
import { writeNewFile } from '../../src/core/platform/new-file.js';
import { eventually, PASSWORD, startApp, times } from '../support/app.js';
import { gatehouse } from '../support/process.js';
import { scratchFolder } from '../support/scratch.js';

test('a backup under write load holds every user who was acknowledged before it', async () => {
  const folder = scratchFolder();
  const app = await startApp({
    DATABASE_URL: `file:${join(folder, 'live.db')}`,
    RATE_LIMIT_ENABLED: 'false',
  });
  const acknowledged = [];
  let isDone = false;
  const load = times(4, async (writer) => {
    for (let n = 0; !isDone; n++) {
      const user = { username: `user-${writer}-${n}`, password: PASSWORD };
      acknowledged.push((await app.post('/auth/register', user).expect(201)).body.id);
    }
  });
  await eventually(() => expect(acknowledged.length).toBeGreaterThan(20));

  const before = [...acknowledged];
  const file = join(folder, 'backups/copy.db');
  const { status } = await gatehouse(['backup', file], { env: app.env });
  isDone = true;
  await load;
  expect(status).toBe(0);
  expect(acknowledged.length).toBeGreaterThan(before.length);
  expect(readdirSync(join(folder, 'backups'))).toEqual(['copy.db']);

  const copy = new Sqlite(file);
  const integrity = copy.pragma('integrity_check', { simple: true });
  copy.close();
  expect(integrity).toBe('ok');
  const restored = await app.twin({ DATABASE_URL: `file:${file}` });
  expect(await restored.db.user.count({ where: { id: { in: before } } })).toBe(before.length);
  await restored.logIn('user-0-0');
});

test('a backup of no database is refused, and leaves no file', async () => {
  const folder = scratchFolder();
  const url = `file:${join(folder, 'missing.db')}`;
  await expect(backUp(url, join(folder, 'copy.db'))).rejects.toThrow(/no database at/);
  expect(readdirSync(folder)).toEqual([]);
});

test('a new file is private, whole or absent, and never replaces another', async () => {
  const folder = scratchFolder();
  const path = join(folder, 'users.csv');
  const writing = (text) => (draft) => writeFileSync(draft, text);

  await expect(writeNewFile(path, () => Promise.reject(new Error('Broke')))).rejects.toThrow(
    'Broke',
  );
  expect(readdirSync(folder)).toEqual([]);

  const overtaken = writeNewFile(path, () => writeNewFile(path, writing('first')));
  await expect(overtaken).rejects.toThrow(/exists/);
  await expect(writeNewFile(path, writing('second'))).rejects.toThrow(/exists/);
  expect([readdirSync(folder), readFileSync(path, 'utf8')]).toEqual([['users.csv'], 'first']);
  if (process.platform !== 'win32') expect(statSync(path).mode & 0o777).toBe(0o600);
});
