import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { parse } from 'yaml';
import { z } from 'zod';
import { listen, TIMEOUTS } from '../../src/core/http/server.js';
import { anyToken, get, rateLimit } from '../../src/index.js';
import { eventually, PASSWORD, refused, startApp, tally, times } from '../support/app.js';
import { openapi } from '../support/openapi.js';

const preflight = (app, Origin) =>
  app
    .with({ Origin, 'Access-Control-Request-Method': 'PATCH' })
    .options('/auth/profile')
    .expect(204);

describe('CORS', () => {
  const CORS_ORIGINS =
    'https://App.example.com/, /https://pr-\\d{1,3}\\.example\\.com|http://other/';

  test.each([
    ['https://app.example.com', true],
    ['https://pr-12.example.com', true],
    ['https://pr-12.example.com.evil.test', false],
    ['http://app.example.com', false],
    ['null', false],
  ])('the origin %s is allowed: %s', async (origin, isAllowed) => {
    const app = await startApp({ CORS_ORIGINS });
    for (const { headers } of [
      await preflight(app, origin),
      await app.with({ Origin: origin }).get('/').expect(401),
    ]) {
      expect(headers['access-control-allow-origin']).toBe(isAllowed ? origin : undefined);
      expect(headers['access-control-allow-credentials']).toBe(isAllowed ? 'true' : undefined);
      expect(headers.vary).toContain('Origin');
    }
  });

  test('no origin is allowed by default, and * never allows credentials', async () => {
    expect((await preflight(await startApp(), 'https://a.test')).headers).not.toHaveProperty(
      'access-control-allow-origin',
    );
    const { headers } = await preflight(
      await startApp({ CORS_ORIGINS: '*', AUTH_HEADER: 'X-Token', CORS_MAX_AGE: '1h' }),
      'https://a.test',
    );
    expect(headers).not.toHaveProperty('access-control-allow-credentials');
    expect(headers).toMatchObject({
      'access-control-allow-origin': '*',
      'access-control-allow-headers': expect.stringContaining('X-Token'),
      'access-control-max-age': '3600',
    });
  });
});

test('every answer has the security headers and a request id', async () => {
  const app = await startApp();
  for (const { headers } of [
    await app.get('/health'),
    await app.get('/unknown'),
    await app.get('/docs/'),
  ]) {
    expect(headers).toMatchObject({
      'x-content-type-options': 'nosniff',
      'x-request-id': expect.stringMatching(/^[\w-]{36}$/),
    });
    expect(headers['content-security-policy']).toMatch(/^default-src 'self'(?!.*upgrade-insecure)/);
    expect(headers).not.toHaveProperty('x-powered-by');
  }
  await app
    .with({ 'X-Request-Id': 'from-proxy' })
    .get('/health')
    .expect('X-Request-Id', 'from-proxy');
  await app
    .with({ 'X-Request-Id': '<script>' })
    .get('/health')
    .expect('X-Request-Id', /^[\w-]{36}$/);
});

test('the log has a line for each request, with the names of fields and no secret', async () => {
  const app = await startApp({ LOG_LEVEL: 'debug' });
  const ada = await app.signUp();
  await ada.get(`/auth/check?token=${ada.token}`).set('Cookie', 'a=hunter2');
  await app.get(`/${ada.token}`);
  await app.post('/auth/login', JSON.stringify({ password: 'hunter2' }));

  const lines = app.logs.filter(({ requestId }) => requestId);
  expect(lines).toMatchObject([
    { method: 'POST', path: '/auth/register', status: 201, body: ['email', 'password'] },
    { path: '/auth/login', status: 200, ip: '127.0.0.1' },
    { path: '/auth/check', sub: ada.id, query: ['token'] },
    { status: 401, reason: 'jwt_missing_bearer_token' },
    { status: 400 },
  ]);
  for (const secret of [PASSWORD, ada.token.slice(0, 60), 'hunter2'])
    expect(JSON.stringify(app.logs)).not.toContain(secret);
});

test.each(['/declared', '/plain'])(
  '%s is limited by a burst, a steady rate and a cost, for each caller',
  async (path) => {
    const limit = { burst: 6, perMinute: 7, cost: 2 };
    const app = await startApp(
      {},
      {
        routes: () => [get('/declared', { summary: '', access: anyToken, limit }, () => {})],
        plain: (express, { limiter }) =>
          express.get('/plain', rateLimit(limiter, limit), (_req, res) => res.sendStatus(204)),
      },
    );
    const bob = await app.holding();
    expect(tally(await times(5, (i) => bob.get(i % 2 ? path : path.toUpperCase())))).toEqual({
      204: 3,
      rate_limited: 2,
    });
    await (await app.holding({ sub: 'eve' })).get(path).expect(204);
    await bob.get(path).expect(refused(429, 'rate_limited')).expect('Retry-After', '18');
    app.clock.advance(18);
    expect(tally(await times(2, () => bob.get(path)))).toEqual({ 204: 1, rate_limited: 1 });
  },
);

test('a route sends only what it says that it returns, and shows up in the docs', async () => {
  const route = get(
    '/mine/:id',
    { summary: 'Mine', access: anyToken, returns: z.object({ id: z.string() }) },
    ({ params }) => ({ ...params, passwordHash: 'x' }),
  );
  const app = await startApp({}, { routes: () => [route] });
  await (await app.holding()).get('/mine/7').expect(200, { id: '7' });
  const { body } = await app.get('/openapi.json').expect(200);
  expect(body.paths['/mine/{id}'].get).toMatchObject({
    summary: 'Mine',
    security: expect.arrayContaining([{ token: [] }]),
    parameters: [{ name: 'id', in: 'path' }],
  });
});

test('the served documents are openapi.yaml, and name no host', async () => {
  const app = await startApp({ PUBLIC_URL: 'https://auth.example.com' });
  expect((await app.get('/openapi.json')).body).toEqual(openapi);
  expect(parse((await app.get('/openapi.yaml')).text)).toEqual(openapi);
  expect(openapi.servers).toEqual([{ url: '/' }]);
});

test('a browser with no token is sent to the docs, unless they are off', async () => {
  const browse = (app) => app.with({ Accept: 'text/html' }).get('/');
  await browse(await startApp())
    .expect(302)
    .expect('Location', '/docs');
  const app = await startApp({ DOCS_ENABLED: 'no' });
  await browse(app).expect(401);
  for (const path of ['/docs/', '/openapi.json', '/openapi.yaml']) await app.get(path).expect(401);
});

test('/ready says which store does not answer, while /health stays up', async () => {
  const app = await startApp();
  await app.get('/ready').expect(200, { status: 'ok' });
  await app.db.$executeRaw`DROP TABLE "Lock"`;
  app.clock.advance(1);
  const { body } = await app.get('/ready').expect(refused(503, 'service_unavailable'));
  expect(body.detail).toContain('database');
  await app.get('/health').expect(200, { status: 'ok' });
});

test('a stop finishes the open request, and takes no new one', async () => {
  let answer;
  const slow = get(
    '/slow',
    { summary: '', access: 'public' },
    () => new Promise((resolve) => (answer = resolve)),
  );
  const app = await startApp({}, { routes: () => [slow] });
  const open = app.get('/slow').then();
  await eventually(() => expect(answer).toBeDefined());
  const stopped = app.stop();
  await expect(app.get('/health')).rejects.toThrow('ECONNREFUSED');
  answer();
  expect((await open).status).toBe(204);
  await stopped;
});

test('a client that is too slow with its headers is told so, and cut off', async () => {
  const timeouts = { ...TIMEOUTS, headersTimeout: 50, connectionsCheckingInterval: 10 };
  const { port, stop } = await listen((_req, res) => res.end(), '127.0.0.1', 0, timeouts);
  const socket = connect(port, '127.0.0.1');
  socket.write('GET / HTTP/1.1\r\nHost: local');
  expect(await text(socket).finally(stop)).toContain('took too long');
});
