import { readFileSync } from 'node:fs';
import { startApp } from '../../../../test/support/app.js';
import { gatehouse } from '../../../../test/support/process.js';
import { releasedFile } from '../../../../test/support/released.js';

const { ids } = JSON.parse(readFileSync(releasedFile('sqlite.json'), 'utf8'));

test.each(['users.csv', 'users.jsonl'])(
  'the export %s of 0.1.0 imports, and all log in',
  async (name) => {
    const app = await startApp();
    const run = await gatehouse(['user', 'import', releasedFile(name)], { env: app.env });
    expect(run).toMatchObject({ status: 0 });
    for (const [email, id] of Object.entries(ids)) expect((await app.logIn(email)).id).toBe(id);
    expect((await app.logIn('ada')).user).toMatchObject({ name: 'Ada Löw', role: 'ADMIN' });
  },
);
