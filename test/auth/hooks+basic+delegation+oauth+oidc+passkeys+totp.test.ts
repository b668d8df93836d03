// Every way in, against every hook that covers it.
import { signInAs, startWithProvider } from '../../src/features/oidc/test/support.js';
import { addPasskey } from '../../src/features/passkeys/test/support.js';
import { enableTotp } from '../../src/features/totp/test/support.js';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Refusal } from '../../src/index.js';
import { PASSWORD as password, refused, startApp } from '../support/app.js';
import { json, startServer } from '../support/keys.js';
import { compiled, launch } from '../support/process.js';
import { scratchFolder } from '../support/scratch.js';

const NAMES = [
  'checkEmail',
  'beforeSignUp',
  'afterSignUp',
  'beforeLogin',
  'afterLogin',
  'beforeDelete',
  'afterDelete',
];

const signUp = (via) => ['checkEmail', `beforeSignUp ${via}`, `afterSignUp ${via}`];
const logIn = (via) => [`beforeLogin ${via}`, `afterLogin ${via}`];
const DELETE = ['beforeDelete', 'afterDelete'];

let users = 0;
const newEmail = () => `new${users++}@example.com`;

/** Each way in: the hooks that it must run, and what prepares it and returns the step itself. */
const WAYS = {
  registration: [
    signUp('password'),
    (app) => () => app.post('/auth/register', { email: newEmail(), password }),
  ],
  "an admin's making a user": [
    signUp('admin'),
    (app, admin) => () => admin.post('/admin/users', { email: newEmail(), password }),
  ],
  'a first sign-in at a provider': [
    [...signUp('provider'), ...logIn('provider')],
    (app) => () => signInAs(app, `new${users++}`),
  ],
  'a later sign-in at a provider': [
    logIn('provider'),
    async (app) => (await signInAs(app, 'known'), () => signInAs(app, 'known')),
  ],
  'a password': [
    logIn('password'),
    (app, { email }) =>
      () =>
        app.post('/auth/login', { email, password }),
  ],
  'a password, a wrong code and a right one': [
    logIn('password'),
    async (app, user) => {
      const totp = await enableTotp(app, user);
      return async () => {
        const { mfaToken } = (await app.post('/auth/login', { email: user.email, password })).body;
        await app.post('/auth/mfa/verify', { mfaToken, code: 'wrong' }).expect(401);
        return app.post('/auth/mfa/verify', { mfaToken, code: totp.next() });
      };
    },
  ],
  'a passkey': [
    logIn('passkey'),
    async (app, user) => {
      const passkey = await addPasskey(app, user);
      return async () => app.post('/auth/passkeys/login', await passkey.answer());
    },
  ],
  'a passkey and a code': [
    logIn('passkey'),
    async (app, user) => {
      const [passkey, totp] = [await addPasskey(app, user), await enableTotp(app, user)];
      return async () => {
        const answer = await passkey.answer({ verified: false });
        const { mfaToken } = (await app.post('/auth/passkeys/login', answer)).body;
        return app.post('/auth/mfa/verify', { mfaToken, code: totp.next() });
      };
    },
  ],
  'the password grant': [
    logIn('oauth'),
    async (app, admin) => {
      const fields = { name: 'App', grants: ['password'], scopes: [] };
      const { clientId, clientSecret } = (await admin.post('/admin/clients', fields)).body;
      const form = new URLSearchParams({ grant_type: 'password', username: admin.email, password });
      return () => app.post('/oauth/token', `${form}`).auth(clientId, clientSecret);
    },
  ],
  'HTTP Basic, which has no session': [
    ['beforeLogin basic'],
    (app, { email }) =>
      () =>
        app.get('/auth/profile').auth(email, password),
  ],
  'a change of address': [
    ['checkEmail'],
    (app, user) => () => user.post('/auth/email', { email: newEmail(), password }),
  ],
  "deleting one's account": [
    DELETE,
    (app, user) => () => user.delete('/auth/profile', { password }),
  ],
  "an admin's deleting one": [
    DELETE,
    async (app, admin) => {
      const { id } = await app.signUp();
      return () => admin.delete(`/admin/users/${id}`);
    },
  ],
  'a refresh': [
    [],
    (app, { refreshToken }) =>
      () =>
        app.post('/auth/refresh', { refreshToken }),
  ],
};

/** Hooks that note each call, and refuse in the one that `refusing` names. */
function recorder() {
  const record = { calls: [], events: [], refusing: undefined };
  const hook =
    (name) =>
    ({ tx: _tx, ...event }) => {
      record.calls.push([name, event.via].filter(Boolean).join(' '));
      record.events.push(event);
      if (record.refusing === name) throw new Refusal('access_denied', 'The hook says no.');
    };
  return Object.assign(record, {
    hooks: Object.fromEntries(NAMES.map((name) => [name, hook(name)])),
  });
}

const SETTINGS = { BASIC_AUTH_ENABLED: 'true', RATE_LIMIT_ENABLED: 'false' };
const isRefused = (answer) => Boolean(answer.outcome) || answer.status >= 400;

test('each way in runs each of its hooks once, and none of them sees a password', async () => {
  const record = recorder();
  const app = await startWithProvider(SETTINGS, { hooks: record.hooks });
  for (const [way, [expected, prepare]] of Object.entries(WAYS)) {
    const step = await prepare(app, await app.signUpAdmin());
    record.calls = [];
    expect([way, isRefused(await step()), record.calls]).toEqual([way, false, expected]);
  }
  expect(JSON.stringify(record.events)).not.toMatch(new RegExp(`${password}|\\$2b\\$`));
});

test('each hook that may refuse stops each way in, and nothing is stored', async () => {
  const record = recorder();
  const app = await startWithProvider(SETTINGS, { hooks: record.hooks, documented: false });
  const count = (name) => (name === 'beforeLogin' ? app.db.session.count() : app.db.user.count());
  for (const [way, [expected, prepare]] of Object.entries(WAYS)) {
    const names = expected.map((call) => call.split(' ')[0]);
    for (const name of names.filter((name) => !/afterLogin|afterDelete/.test(name))) {
      const step = await prepare(app, await app.signUpAdmin());
      const before = await count(name);
      record.refusing = name;
      expect([way, name, isRefused(await step()), await count(name)]).toEqual([
        way,
        name,
        true,
        before,
      ]);
      record.refusing = undefined;
    }
  }
});

test("a delegate's first login signs up and logs in, and a later one only logs in", async () => {
  const record = recorder();
  const delegate = await startServer(json({ id: 7, email: 'ada@example.com' }));
  const app = await startApp({ AUTH_DELEGATE_URL: delegate.url }, { hooks: record.hooks });
  record.refusing = 'afterSignUp';
  await app
    .post('/auth/login', { username: 'ada', password })
    .expect(refused(403, 'access_denied'));
  expect(await app.db.delegatedUser.count()).toBe(0);

  Object.assign(record, { calls: [], refusing: undefined });
  await app.logIn('ada');
  await app.logIn('ada');
  expect(record.calls).toEqual([
    ...signUp('delegation'),
    ...logIn('delegation'),
    ...logIn('delegation'),
  ]);
  expect(JSON.stringify(record.events)).not.toContain(password);
});

test('the command that makes a user runs the hooks too', async () => {
  const cwd = scratchFolder();
  writeFileSync(
    join(cwd, 'main.mjs'),
    `import { runCli } from '${pathToFileURL(compiled('core/cli/run'))}';
    const note = (name) => ({ via }) => console.error([name, via].join(' ').trim());
    await runCli({ hooks: Object.fromEntries(${JSON.stringify(NAMES)}.map((name) => [name, note(name)])) });`,
  );
  const args = ['main.mjs', 'user', 'create', '--email', 'ada@example.com'];
  const { status, stderr } = await launch(args, { cwd, env: { BCRYPT_COST: '4' }, input: password })
    .exited;
  expect([status, stderr.trim().split('\n')]).toEqual([0, signUp('command')]);
});
