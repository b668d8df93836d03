import { openPages } from '../../../../test/support/pages.js';

test("an admin deletes a tenant's last owner on the page", async () => {
  const { app, ui, page, ...admin } = await openPages();
  const ada = await app.signUp();
  await ada.post('/tenants', { slug: 'acme', name: 'Acme' }).expect(201);
  await admin.logIn(await app.signUpAdmin());
  await page.goto(`${ui}/admin`);

  await admin.press(`Delete: ${ada.email}`);
  await admin.answer('Delete');
  await admin.see('An admin can first remove the user from all tenants');
  await admin.answer('Cancel');
  await admin.press(`Remove from tenants: ${ada.email}`);
  await admin.expectAccessible();
  await admin.answer('Remove');
  await admin.see('is in no tenant now');
  await admin.press(`Delete: ${ada.email}`);
  await admin.answer('Delete');
  await admin.see(`${ada.email} is deleted`);
});
