import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startApp } from '../../../../test/support/app.js';
import { gatehouse } from '../../../../test/support/process.js';
import { scratchFolder } from '../../../../test/support/scratch.js';

test('user export from SQLite and user import into PostgreSQL moves the users', async () => {
  const folder = scratchFolder();
  const [from, to] = [
    await startApp({ DATABASE_URL: `file:${join(folder, 'old.db')}` }),
    await startApp(),
  ];
  const { user } = await from.signUpAdmin({ name: 'Zoë' });
  const file = join(folder, 'users.csv');
  await gatehouse(['user', 'export', file], { env: from.env });
  expect(readFileSync(file, 'utf8')).toContain(user.id);
  expect(await gatehouse(['user', 'import', file], { env: to.env })).toMatchObject({ status: 0 });
  expect((await to.logIn(user.email)).user).toEqual({ ...user, updatedAt: expect.any(String) });
});
