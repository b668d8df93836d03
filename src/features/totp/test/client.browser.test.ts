/* global auth */
import { PASSWORD } from '../../../../test/support/app.js';
import { openFrontEnd } from '../../../../test/support/front-end.js';
import { enableTotp } from './support.js';

test('the browser client finishes a login with a code, and it outlasts a reload', async () => {
  const { app, openTab } = await openFrontEnd();
  const [ada, page] = [await app.signUp(), await openTab()];
  const { next } = await enableTotp(app, ada);

  const { reason, mfaToken } = await page.evaluate(
    (login) => auth.logIn(login).catch((error) => ({ ...error })),
    { email: ada.email, password: PASSWORD },
  );
  expect(reason).toBe('mfa_required');
  expect(await page.evaluate('auth.user()')).toBeNull();
  await page.evaluate((proof) => auth.verifyMfa(proof), { mfaToken, code: next() });
  await page.reload();
  expect(await page.evaluate('auth.user()')).toMatchObject({ id: ada.id });
});
