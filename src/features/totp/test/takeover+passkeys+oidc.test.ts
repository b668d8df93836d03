// Someone registers another's address and adds ways to sign in. Then its owner resets the password.
import { PASSWORD as password, startApp } from '../../../../test/support/app.js';
import { startWithWaitingRoom } from '../../../../test/support/waiting.js';
import { signInAs, startWithProvider } from '../../oidc/test/support.js';
import { addPasskey } from '../../passkeys/test/support.js';
import { enableTotp } from './support.js';

async function tokenOf(app, page) {
  const mails = (await app.mail()).filter(({ link }) => link?.includes(page));
  expect(mails).toHaveLength(1);
  return mails[0].token;
}

const confirm = async (app, client = app) =>
  client.post('/auth/email/verify', { token: await tokenOf(app, 'verify') }).expect(204);

async function reset(app, email) {
  await app.post('/auth/password/forgot', { email }).expect(202);
  const token = await tokenOf(app, 'reset');
  await app.post('/auth/password/reset', { token, newPassword: password }).expect(204);
}

const methodsOf = async ({ db }, { id: userId }) => ({
  passkeys: await db.passkey.count({ where: { userId } }),
  factors: await db.totpFactor.count({ where: { userId } }),
});

async function withMethods(app) {
  const user = await app.signUp();
  await addPasskey(app, user);
  await enableTotp(app, user);
  return user;
}

test('a confirmation removes nothing, and the first reset what was added before it', async () => {
  const app = await startApp();
  const squatter = await withMethods(app);
  await confirm(app);
  expect(await methodsOf(app, squatter)).toEqual({ passkeys: 1, factors: 1 });

  const later = await addPasskey(app, squatter);
  await reset(app, squatter.email);
  expect(await app.db.passkey.findMany()).toMatchObject([{ id: later.id }]);
  const owner = await app.logIn(squatter.email);
  expect(await app.db.auditEvent.count({ where: { event: 'unproven_methods_removed' } })).toBe(1);

  await enableTotp(app, owner);
  await reset(app, owner.email);
  expect(await methodsOf(app, owner)).toEqual({ passkeys: 1, factors: 1 });
});

test('a reset says by mail what it removed, and one that removes nothing sends none', async () => {
  const app = await startApp();
  const user = await app.signUp();
  await addPasskey(app, user);
  await addPasskey(app, user);
  await enableTotp(app, user);
  await reset(app, user.email);
  const [{ to, text }] = await app.mail();
  expect(to).toBe(user.email);
  expect(text).toContain('Passkey (2)');
  expect(text).toContain('Second factor');

  await reset(app, user.email);
  expect(await app.mail()).toEqual([]);
});

test("only a confirmation from the account's own session keeps them", async () => {
  const app = await startApp();
  const stranger = await app.signUp();
  await confirm(app);
  async function cookieOf(user) {
    const login = await app.post('/auth/login', { email: user.email, password, useCookie: true });
    return app.with({ Cookie: login.get('Set-Cookie')[0].split(';')[0] });
  }
  for (const [from, kept, clientOf] of [
    ['its token', 1, (user) => user],
    ['its cookie', 1, cookieOf],
    ["another user's token", 0, () => stranger],
    ['a bad token', 0, () => app.as('nonsense')],
  ]) {
    const user = await app.signUp();
    await addPasskey(app, user);
    await confirm(app, await clientOf(user));
    await reset(app, user.email);
    expect([from, (await methodsOf(app, user)).passkeys]).toEqual([from, kept]);
  }
});

test("the same holds for an account that is moved to another's address", async () => {
  const app = await startApp();
  const squatter = await withMethods(app);
  await confirm(app, squatter);
  await squatter.post('/auth/email', { email: 'victim@example.com', password }).expect(202);
  await confirm(app);
  await reset(app, 'victim@example.com');
  expect(await methodsOf(app, squatter)).toEqual({ passkeys: 0, factors: 0 });
});

test('a provider that did not vouch for the address is unlinked too', async () => {
  const app = await startWithProvider();
  const squatter = await signInAs(app, 'ada-unproven');
  await confirm(app);
  await reset(app, squatter.email);
  expect((await signInAs(app, 'ada-unproven')).outcome).toBe('error=email_taken');
});

test('an admin who is disabled while her request waits removes no second factor', async () => {
  const app = await startWithWaitingRoom();
  const [eve, bob] = [await app.signUpAdmin(), await withMethods(app)];
  await app.expectTooLate(eve, eve.delete(`/admin/users/${bob.id}/mfa`));
  expect((await methodsOf(app, bob)).factors).toBe(1);
});
