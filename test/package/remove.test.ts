// Removes parts from clones of what is committed.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listedOnlyBy, presentParts } from '../../scripts/remove/parts.js';
import { PASSWORD } from '../support/client.js';
import { freshClone } from '../support/clone.js';
import { fromSource, serve } from '../support/process.js';

const MINUTES = 60_000;
const PARTS = presentParts();

test.each(PARTS)(
  'without %s alone, the clone type-checks and its docs and settings agree with it',
  (part) => {
    const { run } = freshClone();
    expect(run(`npm run remove -- ${part}`)).toContain(`Removed ${part}.`);
    run('npx tsc');
    run('npm test -- test/docs test/config -t "link|has every|untried"');
  },
  5 * MINUTES,
);

test(
  'the core alone passes its tests and checks and logs a user in, and its tables can be dropped later',
  async () => {
    const { cwd, run, read } = freshClone();
    const output = run('npm run remove -- --all');
    const unused = /now unused: (.*)\./.exec(output)?.[1].split(', ') ?? [];
    expect(unused).toEqual(expect.arrayContaining(listedOnlyBy(PARTS, 'models')));
    for (const name of listedOnlyBy(PARTS, 'packages')) {
      expect(read('package.json') + read('package-lock.json')).not.toContain(`"${name}"`);
    }
    expect(run('git status --porcelain prisma/migrations')).toBe('');
    expect(existsSync(join(cwd, 'data'))).toBe(false);
    run('npm test');
    run('npm run check');

    const start = () => serve({ cwd, main: fromSource(join(cwd, 'src/main.ts')) });
    const ada = { email: 'ada@example.com', password: PASSWORD };
    const before = await start();
    await before.post('/auth/register', ada).expect(201);
    await before.post('/auth/login', ada).expect(200);
    await before.kill('SIGTERM');

    run('npm run db:migrate -- --accept-data-loss');
    const after = await start();
    const { body } = await after.post('/auth/login', ada).expect(200);
    await after.as(body.accessToken).get('/auth/profile').expect(200);
  },
  20 * MINUTES,
);

test(
  'an unknown name, no name and a dirty work tree are refused, and nothing changes',
  () => {
    const { cwd, attempt, run } = freshClone();
    const refusal = (text) => ({ status: 1, output: expect.stringContaining(text) });
    expect(attempt('npm run remove -- library sessions')).toEqual(refusal("'sessions' is invalid"));
    expect(attempt('npm run remove')).toEqual(refusal('Name the parts'));
    writeFileSync(join(cwd, 'README.md'), 'Mine');
    expect(attempt('npm run remove -- --all')).toEqual(refusal('Commit or stash'));
    expect(run('npm run remove -- --help')).toContain('token-service');
    expect(run('git status --porcelain')).toBe(' M README.md\n');
  },
  5 * MINUTES,
);
