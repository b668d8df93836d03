// Builds an app on 0.1.0 by that release's manual, and upgrades it by today's.
import Sqlite from 'better-sqlite3';
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { clientFor, PASSWORD, refused } from '../support/client.js';
import { freshClone, MINUTES, refusal, serveClone } from '../support/clone.js';
import { blockWith } from '../support/docs.js';
import { scratchFolder } from '../support/scratch.js';

const RELEASE = '8b93bf8';
const MANUAL = 'docs/from-0.1.0.md';
const ADA = { email: 'ada@example.com', password: PASSWORD };
const url = 'https://example.com/gates';

// A shallow clone or a download lacks that commit. `git fetch --unshallow` gets it.
const hasRelease = spawnSync('git', ['cat-file', '-e', `${RELEASE}^{commit}`]).status === 0;
const testWithRelease = hasRelease ? test : test.skip;

function cloneOfRelease() {
  const clone = freshClone({ ref: RELEASE });
  rmSync(join(clone.cwd, 'src/core'), { recursive: true });
  // The packages are borrowed, so an install may write the lock file and nothing else.
  const run = (lines) => clone.run(`set -e\nexport npm_config_package_lock_only=true\n${lines}`);
  return { ...clone, run };
}

/** Its files, its diffs, each of which adds a line beside another, and its migration. */
function followTutorial({ read, write, replace, run }) {
  const blocks = read('docs/tutorial.md').matchAll(/(?:`(\S+)`:\n\n)?^```(\w+)\n(.*?)^```$/gms);
  for (const [, file, language, code] of blocks) {
    if (language === 'diff') {
      const [, anchor] = /^ (.*\n)/m.exec(code);
      replace(file, anchor, code.replace(/^./gm, ''));
    } else if (file) write(file, code);
    else if (code.includes('db:migrate')) run(code);
  }
}

function addOwnCode({ read, write, replace }) {
  replace('src/roles.ts', "  'resource.write',\n", "$&  'report.read',\n  'report.purge',\n");
  replace('src/roles.ts', '  ADMIN:', "  AUDITOR: ['report.read'],\n$&");
  replace('src/identity.ts', '() => ({})', '(user) => ({ plan: user.plan })');
  replace('prisma/accounts.prisma', '  createdAt', '  plan String?\n$&');
  replace(
    'src/app.ts',
    'import { cors }',
    "import { allow, authorize } from './http/access.js';\n$&",
  );
  replace('src/app.ts', '{ prefixGuards,', '{ guardPrefix, prefixGuards,');
  replace('src/app.ts', "  ...tagged('Keys'", "  guardPrefix('/staff', allow('ADMIN')),\n$&");
  replace(
    'src/app.ts',
    /\/\/ Plain Express goes here.*/,
    `app.use('/reports', authorize('report.read'));
  app.post('/reports', (req, res) => res.json({ ...req.body, at: config.PUBLIC_URL }));
  app.get('/staff/rota', (_req, res) => res.json([]));`,
  );
  replace('package.json', '"scripts": {', '$&\n    "ours": "echo ours",');
  write('.gitignore', `${read('.gitignore')}private/\n`);
  write('private/notes.txt', 'Not for git.\n');
  // A guard inside one of Gatehouse's routes, which cannot be carried over.
  replace('src/features/accounts/routes.ts', "access: 'public'", 'access: storedUser(services.db)');
}

/** Gatehouse's OpenAPI document knows nothing of this app's routes. */
async function serveUndocumented(clone, env) {
  const server = await serveClone(clone, env);
  return { ...server, ...clientFor(server.url, {}, { documented: false }) };
}

async function logIn(server, credentials) {
  const { body } = await server.post('/auth/login', credentials).expect(200);
  const claims = JSON.parse(Buffer.from(body.accessToken.split('.')[1], 'base64url').toString());
  return { ...server.as(body.accessToken), claims };
}

testWithRelease(
  'an app built on 0.1.0 keeps its data, routes, roles, claims and guards, and is told the rest',
  async () => {
    const app = cloneOfRelease();
    addOwnCode(app);
    followTutorial(app);
    app.commit();
    app.run('npm run remove -- totp library');
    app.commit();

    app.run('node scripts/setup.js --env');
    app.run(`echo "${PASSWORD}" | node --import tsx src/main.ts user create --email ${ADA.email}`);
    const old = await serveUndocumented(app);
    await old.post('/auth/register', ADA).expect(401);
    const oldAda = await logIn(old, ADA);
    const { body: bookmark } = await oldAda.post('/bookmarks', { url }).expect(201);
    await old.kill('SIGTERM');
    const database = new Sqlite(join(app.cwd, 'data/gatehouse.db'));
    database.exec(`UPDATE User SET plan = 'pro'`);
    const env = app.read('.env');

    const output = app.run(
      blockWith(MANUAL, 'sh', 'upgrade.js')
        .replaceAll('GATEHOUSE_URL', `"${resolve()}"`)
        .replaceAll('../gatehouse-new', `"${scratchFolder()}"`),
    );

    const toDo = output.split('Not carried over')[1].match(/^ {2}.*/gm);
    expect(toDo).toEqual([
      expect.stringContaining('`src/app/test/access/bookmarks.txt` is not read'),
      expect.stringMatching(/accounts\/routes\.ts` is now in .*`src\/core\/auth\/sign-up\.ts`/),
    ]);
    expect(app.read('src/app/from-0.1.0.md')).toContain(toDo[1].trim());
    expect(app.run(/`(git diff .*)`/.exec(toDo[1])[1])).toMatch(/^\+.*access: storedUser/m);
    expect(app.attempt('node --import tsx src/main.ts serve')).toEqual(refusal('from-0.1.0.md'));

    expect(app.read('src/app/bookmarks/routes.ts').match(/'\..*\.js'/g)).toEqual([
      "'../../index.js'",
    ]);
    expect(app.read('src/core/auth/users.prisma')).toMatch(/Your col.*plan.*bookmarks.*End of/s);
    expect(app.read('src/app/roles.ts')).toContain("ADMIN: ['report.purge']");
    expect(['src/features/totp', 'src/features/library', 'src/platform'].filter(app.has)).toEqual(
      [],
    );
    expect(app.read('package.json')).not.toMatch(/otpauth/);
    expect(app.read('package.json')).toContain('echo ours');
    expect(app.run('git diff HEAD --name-only --diff-filter=DMR -- "*/migration.sql"')).toBe('');
    expect(app.read('.env')).toBe(env);

    app.replace('src/app/index.ts', /import \{ SetupError.*\n/, '');
    app.replace('src/app/index.ts', / {2}\/\/ An edit.*?\n {2}\},\n/s, '');
    // The tutorial's two, and the one that a clone comes with.
    expect(app.run(blockWith(MANUAL, 'sh', 'npm test'))).toMatch(/Tests: +3 passed, 3 total/);

    const server = await serveUndocumented(app, { PUBLIC_URL: 'https://example.com' });
    const ada = await logIn(server, ADA);
    expect(ada.claims.plan).toBe('pro');
    await ada.get(`/bookmarks/${bookmark.id}`).expect(200, bookmark);
    await server.post('/reports', {}).expect(refused(401, 'jwt_missing_bearer_token'));
    await ada.post('/reports', {}).expect(refused(403, 'access_denied'));
    await ada.get('/staff/rota').expect(refused(403, 'access_denied'));
    database.exec(`UPDATE User SET role = 'AUDITOR'`).close();
    const auditor = await logIn(server, ADA);
    await auditor.post('/reports', { year: 1 }).expect(200, { year: 1, at: 'https://example.com' });
    await server.kill('SIGTERM');

    app.run('git reset --hard');
    expect(app.run('git status --porcelain')).toBe('');
    expect(['src/app.ts', 'src/app', 'private'].filter(app.has)).toEqual(['src/app.ts', 'private']);
  },
  20 * MINUTES,
);
