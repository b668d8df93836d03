import { startApp } from '../../../../test/support/app.js';
import { openBrowser } from '../../../../test/support/browser.js';
import { execute } from '../../../../test/support/swagger.js';

test('the examples of the notes work in Swagger UI as they stand', async () => {
  const app = await startApp();
  const { page } = await openBrowser();
  await page.goto(`${app.url}/docs/`);
  await execute(page, 'postAuthRegister');
  await execute(page, 'postAuthLogin');
  expect((await execute(page, 'postResource')).status).toBe(201);
  expect((await execute(page, 'getResource')).text).toContain('Oil the hinges.');
});
