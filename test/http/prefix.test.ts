import express from 'express';
import { mkdirSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join, posix } from 'node:path';
import { text } from 'node:stream/consumers';
import { z } from 'zod';
import { allow, anyToken, get, guardPrefix } from '../../src/index.js';
import { refused, startApp } from '../support/app.js';
import { scratchFolder } from '../support/scratch.js';

const denied = refused(403, 'access_denied');
const adminsOnly = (prefix) => guardPrefix(prefix, allow('ADMIN'));
const declared = (path, access, handle) =>
  get(path, { summary: '', access, returns: z.string() }, handle);

/** Sends the target as it is written, which an ordinary client would tidy first. */
const send = ({ url, token }, path) =>
  new Promise((resolve, reject) => {
    const headers = token ? { Authorization: `Bearer ${token}` } : {};
    request(url, { path, headers }, (response) => resolve(text(response)))
      .on('error', reject)
      .end();
  });

/** The same spellings of /files/private/x on every run. */
function spellings(count, seed = 1) {
  const pick = (...items) => items[(seed = (seed * 48271) % 2147483647) % items.length];
  const escaped = (sign) => `%${sign.charCodeAt(0).toString(16)}`;
  const word = (plain) =>
    plain.replace(/./g, (sign) => pick(...Array(12).fill(sign), sign.toUpperCase(), escaped(sign)));
  const slash = () =>
    pick('/', '/', '/', '/', '//', '/./', '%2F', '\\', '%5c', '/a/../', '/a/%2e%2E/', '/../');
  return Array.from({ length: count }, () =>
    [
      pick('', '', 'http://localhost'),
      pick('/files', '/FILES', `/${word('files')}`),
      ...[slash(), word('private'), slash(), 'x'],
      pick('', '', '/', '?a=/b', '#a'),
    ].join(''),
  );
}

/** A handler that takes every spelling for the same file. */
const read = (...parts) =>
  posix
    .join('/', parts.flat().join('/').replaceAll('\\', '/').toLowerCase())
    .startsWith('/private/')
    ? 'secret'
    : 'open';
const fromParams = ({ params }) => read(...Object.values(params));

function staticFiles() {
  const root = scratchFolder();
  for (const [folder, content] of Object.entries({ private: 'secret', privateer: 'open' })) {
    mkdirSync(join(root, folder));
    writeFileSync(join(root, folder, 'x'), content);
  }
  return express.static(root);
}

const answer = (req, res) => res.send(fromParams(req));

test.each([
  ['a route with parameters', { route: declared('/files/:folder/:name', anyToken, fromParams) }],
  ['a public route with a wildcard', { route: declared('/files/*path', 'public', fromParams) }],
  [
    'a route of parameters alone',
    { route: declared('/:a/:b/:c', anyToken, ({ params }) => read(params.b, params.c)) },
  ],
  ['a plain route', { plain: (app) => app.get('/files/*path', answer) }],
  ['a router', { plain: (app) => app.use('/files', express.Router().get('/:a/:b', answer)) }],
  ['static files', { plain: (app) => app.use('/files', staticFiles()) }],
])('no spelling of a URL gets round a prefix to %s', async (_what, { route, plain }) => {
  const app = await startApp(
    { PUBLIC_PATHS: '/files/**' },
    { routes: () => [adminsOnly('/files/private'), ...(route ? [route] : [])], plain },
  );
  const [user, admin] = [await app.holding(), await app.holding({ role: 'ADMIN' })];
  const targets = ['/files/private/x', '//a@bcprivate/files/../x#', ...spellings(150)];

  const leaks = [];
  let served = 0;
  for (const target of targets) {
    if ((await send(admin, target)) !== 'secret') continue;
    served++;
    for (const caller of [user, app]) {
      if ((await send(caller, target)) === 'secret') leaks.push(target);
    }
  }
  expect(leaks).toEqual([]);
  expect(served).toBeGreaterThan(5);

  await user.get('/files/private/x').expect(denied);
  await app.get('/files/private/x').expect(refused(401, 'jwt_missing_bearer_token'));
  for (const target of ['/files/privateer/x?a=/private', 'http://localhost/files/privateer/x'])
    expect(await send(user, target)).toBe('open');
});

test("a prefix that a parameter leads under adds to the route's own rule", async () => {
  const routes = () => [
    adminsOnly('/files/private'),
    declared('/files/:folder', allow('resource.read'), () => 'in'),
  ];
  const app = await startApp({}, { routes });
  for (const roles of ['ADMIN', 'resource.read'])
    await (await app.holding({ roles })).get('/files/private').expect(denied);
  await (await app.holding({ roles: 'ADMIN,resource.read' })).get('/files/private').expect(200);
});

test.each([
  ['/docs', '/docs/'],
  ['/openapi.json', '/OpenAPI.json'],
  ['/ui/reset-password', '/ui//reset%2Dpassword'],
])('the prefix %s guards the built-in page %s', async (prefix, path) => {
  const app = await startApp({}, { routes: () => [adminsOnly(prefix)] });
  await app.get(path).expect(401);
  await (await app.holding()).get(path).expect(denied);
  await (await app.holding({ role: 'ADMIN' })).get(path).expect(200);
  await app.get('/ui/verify-email').expect(200);
});

test.each([
  ['post', '/auth/logout', 204],
  ['get', '/files/private', 200],
  ['get', '/docs/mine', 200],
  ['get', '/plain/open', 200],
  ['get', '/plain/closed', 200],
])('under a prefix, %s %s checks the token once', async (method, path, status) => {
  let checks = 0;
  const app = await startApp(
    { PUBLIC_PATHS: '/plain/open' },
    {
      toCaller: (caller) => (checks++, caller),
      routes: () => [
        adminsOnly(path),
        ...['/files/:folder', '/docs/mine'].map((at) => declared(at, anyToken, () => 'in')),
      ],
      plain: (plain) => plain.get('/plain/:name', (_req, res) => res.end()),
    },
  );
  await (await app.signUpAdmin())[method](path).expect(status);
  expect(checks).toBe(1);
});

test('a handler that authenticates again notices a logout since its request began', async () => {
  const routes = (services) => [
    adminsOnly('/long'),
    declared('/long', anyToken, async ({ req }) => {
      await admin.post('/auth/logout').expect(204);
      return (await services.authenticate(req)).name;
    }),
  ];
  const admin = await (await startApp({}, { routes })).signUpAdmin();
  await admin.get('/long').expect(refused(401, 'jwt_revoked'));
});
