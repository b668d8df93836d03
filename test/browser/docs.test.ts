import { startApp } from '../support/app.js';
import { openBrowser } from '../support/browser.js';
import { execute } from '../support/swagger.js';

test.each([
  ['a bearer token', {}],
  ['a header of its own', { AUTH_HEADER: 'X-Token', AUTH_SCHEME: 'Token' }],
])('Swagger UI goes from registering to logging out, with %s', async (_name, settings) => {
  const app = await startApp(settings);
  const { page, complaints } = await openBrowser();

  await page.goto(app.url);
  expect(page.url()).toBe(`${app.url}/docs/`);
  expect((await execute(page, 'getAuthProfile')).text).toContain('jwt_missing_bearer_token');
  expect((await execute(page, 'postAuthRegister')).status).toBe(201);
  expect((await execute(page, 'postAuthLogin')).status).toBe(200);
  expect(await execute(page, 'getAuthProfile')).toEqual({
    status: 200,
    text: expect.stringContaining('ada@example.com'),
  });

  await page.goto(`${app.url}/docs`);
  expect((await execute(page, 'getAuthSessions')).text).toContain('"current": true');
  expect((await execute(page, 'postAuthLogout')).status).toBe(204);
  expect(await execute(page, 'getAuthProfile')).toEqual({
    status: 401,
    text: expect.stringContaining('jwt_revoked'),
  });

  expect((await execute(page, 'postAuthLogin', 'application/x-www-form-urlencoded')).status).toBe(
    200,
  );
  expect((await execute(page, 'getAuthProfile')).status).toBe(200);
  expect(complaints).toEqual([]);
});
