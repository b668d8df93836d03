import { MARKUP, openPages } from '../../../../test/support/pages.js';

async function plugInAuthenticator({ context, page }) {
  const devTools = await context.newCDPSession(page);
  await devTools.send('WebAuthn.enable');
  await devTools.send('WebAuthn.addVirtualAuthenticator', {
    options: {
      protocol: 'ctap2',
      transport: 'internal',
      hasResidentKey: true,
      hasUserVerification: true,
      isUserVerified: true,
    },
  });
}

test('a user adds a passkey, logs in with it and no username, renames and removes it', async () => {
  const ada = await openPages();
  await plugInAuthenticator(ada);
  const user = await ada.app.signUp();
  await ada.logIn(user);

  await ada.press('Add: passkey');
  await ada.confirm('Continue', { 'Name of the passkey': MARKUP });
  await ada.see(MARKUP);
  await ada.expectAccessible();

  await ada.logOut();
  await ada.press('Log in with a passkey');
  await ada.see(user.email);

  await ada.press(`Rename: ${MARKUP}`);
  await ada.answer('Save', { 'Name of the passkey': 'Laptop' });
  await ada.press('Remove: Laptop');
  await ada.confirm('Remove');
  await ada.see('The passkey is removed');

  await ada.logOut();
  await ada.press('Log in with a passkey');
  await ada.page.locator('#passkey').getByRole('alert').waitFor();
});

test("a password manager's passkey works, although its toJSON is missing or throws", async () => {
  const ada = await openPages();
  await plugInAuthenticator(ada);
  await ada.page.addInitScript(`
    const create = navigator.credentials.create.bind(navigator.credentials);
    navigator.credentials.create = async (options) => {
      const { id, rawId, type, response } = await create(options);
      const { clientDataJSON, attestationObject } = response;
      return { id, rawId, type, response: { clientDataJSON, attestationObject } };
    };
    PublicKeyCredential.prototype.toJSON = () => { throw new TypeError('Illegal invocation'); };
  `);
  const user = await ada.app.signUp();
  await ada.logIn(user);
  await ada.press('Add: passkey');
  await ada.confirm('Continue', { 'Name of the passkey': 'Vault' });
  await ada.see('Vault');
  await ada.logOut();
  await ada.press('Log in with a passkey');
  await ada.see(user.email);
});
