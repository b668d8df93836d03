import { openPages } from '../support/pages.js';

test('the mailed link confirms an e-mail on a press, and only once', async () => {
  const { app, page, press, see, expectAccessible } = await openPages();
  const ada = await app.signUp();
  const [{ link }] = await app.mail();
  const isVerified = async () => (await ada.get('/auth/profile')).body.emailVerified;

  await page.goto(link);
  await see(`One press, and ${ada.email} belongs`);
  await expectAccessible();
  expect(await isVerified()).toBe(false);
  await press('Confirm');
  await see('Your e-mail is confirmed');
  expect(await isVerified()).toBe(true);

  await page.reload();
  await see('This link was used already');
  expect(await page.getByRole('button').count()).toBe(0);
  await expectAccessible();
});

test('the mailed link resets a password, and a weak one is refused beside its field', async () => {
  const { app, page, submit, see, errorOf, expectAccessible } = await openPages();
  const { email } = await app.signUp();
  await app.mail();
  await app.post('/auth/password/forgot', { email }).expect(202);

  await page.goto((await app.mail())[0].link);
  await submit('Set the password', { 'New password': 'short' });
  expect(await errorOf('New password')).toContain('at least 8 characters');
  await expectAccessible();
  await submit('Set the password', { 'New password': 'another walk by the gate' });
  await see('Your password is changed');
  await app.logIn(email, { password: 'another walk by the gate' });
});
