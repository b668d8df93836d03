import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startApp } from '../../../../test/support/app.js';
import { gatehouse } from '../../../../test/support/process.js';
import { scratchFolder } from '../../../../test/support/scratch.js';

test('users move in and out by command, and a dry run stores none', async () => {
  const app = await startApp();
  const cwd = scratchFolder();
  const user = (...args) => gatehouse(['user', ...args], { cwd, env: app.env });
  writeFileSync(
    join(cwd, 'old.CSV'),
    '\ufeffE-Mail;Shoe size\r\nada@example.com;38\r\n',
    'utf16le',
  );

  const dry = await user('import', 'old.CSV', '--dry-run');
  expect([dry.status, JSON.parse(dry.stdout)]).toEqual([0, { imported: 0, valid: 1 }]);
  expect(dry.stderr).toBe('These columns are unknown, and were left out: ["Shoe size"]\n');
  expect(await app.db.user.count()).toBe(0);

  expect(JSON.parse((await user('import', 'old.CSV')).stdout)).toEqual({ imported: 1, valid: 1 });
  expect(JSON.parse((await user('export', 'new.jsonl')).stdout)).toEqual({ exported: 1 });
  expect(await user('import', 'new.jsonl')).toEqual({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/^Nothing was imported:\n( {2}line 1: .*\n){2}$/),
  });
});

test('a file that is too large or of no known kind is refused by name', async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'big.csv'), '');
  truncateSync(join(cwd, 'big.csv'), 201 * 1024 * 1024);
  const load = (file) => gatehouse(['user', 'import', file], { cwd });
  expect(await Promise.all([load('big.csv'), load('users.xlsx')])).toMatchObject([
    { status: 1, stderr: expect.stringContaining('200 MB') },
    { status: 2, stderr: expect.stringContaining('.csv, .json or .jsonl') },
  ]);
});
