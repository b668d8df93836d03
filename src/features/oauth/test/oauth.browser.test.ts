import { startAtPublicUrl } from '../../../../test/support/app.js';
import { openBrowser } from '../../../../test/support/browser.js';

test("Swagger UI's Authorize dialog completes the client credentials flow", async () => {
  const app = await startAtPublicUrl();
  const admin = await app.signUpAdmin();
  const { body: client } = await admin
    .post('/admin/clients', {
      name: 'Reports',
      grants: ['client_credentials'],
      scopes: ['resource.read'],
    })
    .expect(201);
  const { page, complaints } = await openBrowser();

  await page.goto(`${app.services.config.PUBLIC_URL}/docs/`);
  await page.getByRole('button', { name: 'Authorize', exact: true }).click();
  const flow = page.locator('.auth-container', { hasText: 'clientCredentials' }).last();
  await flow.getByLabel('client_id').fill(client.clientId);
  await flow.getByLabel('client_secret').fill(client.clientSecret);
  await flow.getByText('resource.read').click();
  await flow.getByText('Authorize', { exact: true }).click();
  await flow.getByText('Logout').waitFor();
  await flow.getByText('Close').click();

  const operation = page.locator('.opblock[id$="-getAuthCheck"]');
  await operation.locator('.opblock-summary-control').click();
  await operation.getByRole('button', { name: 'Execute' }).click();
  const answer = await operation.locator('.live-responses-table tbody').innerText();
  expect(answer).toContain(`client:${client.clientId}`);
  expect(answer).toContain('resource.read');
  expect(complaints).toEqual([]);
});
