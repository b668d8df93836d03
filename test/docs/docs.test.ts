import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { z } from 'zod';
import { REASONS } from '../../src/kit/errors.js';
import * as gatehouse from '../../src/index.js';
import { invalid, refused, startApp } from '../support/app.js';
import { blocksOf, blockWith } from '../support/docs.js';

const PAGES = [
  ...['README.md', 'CONTRIBUTING.md', 'SECURITY.md'],
  ...readdirSync('docs').map((name) => `docs/${name}`),
].filter((name) => name.endsWith('.md'));

const proseOf = (page) => readFileSync(page, 'utf8').replace(/^```.*?^```$/gms, '');
const matchesIn = (page, pattern) => [...proseOf(page).matchAll(pattern)];

/** As GitHub makes them. */
const anchorsOf = (page) =>
  matchesIn(page, /^#+ (.*)/gm).map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );

test('the table of errors has every reason with its status, and no other', () => {
  const rows = matchesIn('docs/errors.md', /^\| `(\w+)` +\| (\d+) +\| \S/gm);
  expect(rows.map(([, reason, status]) => [reason, Number(status)]).sort()).toEqual(
    Object.entries(REASONS).sort(),
  );
});

test.each(PAGES)('every relative link and anchor in %s resolves', (page) => {
  const broken = matchesIn(page, /(?:\]\(|src=")(?!\w+:)([^)"]+)/g)
    .map(([, link]) => link)
    .filter((link) => {
      const [path, anchor] = link.split('#');
      const target = path ? posix.join(posix.dirname(page), path) : page;
      if (!existsSync(target)) return true;
      return anchor !== undefined && !anchorsOf(target).includes(anchor);
    });
  expect(broken).toEqual([]);
});

test('the README links to every page', () => {
  const readme = proseOf('README.md');
  expect(PAGES.filter((page) => page !== 'README.md' && !readme.includes(`(${page})`))).toEqual([]);
});

/** The real app, with the routes that these blocks declare, and those that they add to `app`. */
function startWith(blocks, standIn) {
  function run(services, app) {
    const entries = [];
    const scope = { ...gatehouse, z, services, db: standIn ?? services.db, app };
    for (const name of ['get', 'post', 'guardPrefix']) {
      scope[name] = (...args) => entries.push(gatehouse[name](...args));
    }
    new Function(...Object.keys(scope), blocks.join('\n'))(...Object.values(scope));
    return entries;
  }
  // Declared routes are asked for before there is an app, so the blocks run once for each kind.
  return startApp(
    {},
    {
      routes: (services) => run(services, { get() {} }),
      plain: (app, services) => run(services, app),
    },
  );
}

const denied = refused(403, 'access_denied');

test("the README's route greets, validates and is guarded", async () => {
  const app = await startWith([blockWith('README.md', 'ts', '/greetings')]);
  const ada = await app.signUp({ username: 'ada' });
  await ada.post('/greetings', { name: 'Bob' }).expect(200, { text: 'ada greets Bob' });
  await ada.post('/greetings', {}).expect(invalid('name'));
  await (await app.holding()).post('/greetings', { name: 'Bob' }).expect(denied);
  await app.post('/greetings').expect(refused(401, 'jwt_missing_bearer_token'));
});

describe('the examples of authorization', () => {
  const blocks = blocksOf('docs/authorization.md', 'ts');
  const [ADMIN, USER] = [{ role: 'ADMIN' }, { role: 'USER' }];

  const BY_CLAIMS = [
    ['/role', ADMIN, USER],
    ['/permission', { permissions: ['resource.read'] }, ADMIN],
    ['/all', { scope: 'resource.read resource.write' }, { scope: 'resource.read' }],
    ['/claim', { plan: 'pro' }, { plan: 'free' }],
    ['/verified', { email_verified: true }, { email_verified: false }],
    ['/tenant', { tenant: 'a', tenant_role: 'OWNER' }, { tenant: 'a', tenant_role: 'MEMBER' }],
    ['/combined', ADMIN, USER],
    ['/combined', { plan: 'pro' }, { plan: 'free' }],
    ['/staff/rota', ADMIN, USER],
    ['/plain', ADMIN, USER],
  ].filter(([path]) => path !== '/tenant' || 'tenantRole' in gatehouse);

  test('none is left untried', () => {
    const shown = [...blocks.join('').matchAll(/\b(?:get|post)\(\s*'(.*?)'/g)].map(
      ([, path]) => path,
    );
    const tried = [
      ...BY_CLAIMS.map(([path]) => path),
      '/user',
      '/owned/:id',
      '/shared/:id',
      '/limited',
    ];
    expect(new Set(shown)).toEqual(new Set(tried));
  });

  test.each(BY_CLAIMS)('%s lets in %j, and not %j', async (path, enough, tooLittle) => {
    const app = await startWith(blocks);
    await (await app.holding(enough)).get(path).expect(200);
    await (await app.holding(tooLittle)).get(path).expect(denied);
    await app.get(path).expect(refused(401, 'jwt_missing_bearer_token'));
  });

  test('/user needs a stored user', async () => {
    const app = await startWith(blocks);
    const ada = await app.signUp();
    await ada.get('/user').expect(200, ada.id);
    await (await app.holding()).get('/user').expect(refused(412, 'user_does_not_exist'));
    await (await app.holding({ sub: ada.id, client_id: 'c' })).get('/user').expect(denied);
  });

  test('a bookmark is shown to its owner, and to others once it is shared', async () => {
    // The tutorial's table exists only once it has been followed.
    const rows = [];
    const app = await startWith(blocks, {
      bookmark: { findUnique: async ({ where }) => rows[where.id] ?? null },
    });
    const [ada, admin] = [await app.signUp(), await app.signUpAdmin()];
    const write = (url) => rows.push({ url, ownerId: ada.id }) - 1;
    const [mine, ours] = [write('mine'), write('ours #shared')];

    await ada.get(`/owned/${mine}`).expect(200, 'mine');
    await admin.get(`/owned/${mine}`).expect(refused(404, 'not_found'));
    await admin.get(`/shared/${ours}`).expect(200, 'ours #shared');
    await admin.get(`/shared/${mine}`).expect(refused(404, 'not_found'));
  });

  test.each(['/limited', '/plain'])('%s takes two calls, then one a minute', async (path) => {
    const app = await startWith(blocks);
    const admin = await app.signUpAdmin();
    await admin.get(path).expect(200);
    await admin.get(path).expect(200);
    await admin.get(path).expect(refused(429, 'rate_limited'));
    app.clock.advance(60);
    await admin.get(path).expect(200);
  });
});
