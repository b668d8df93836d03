import { z } from 'zod';
import { allow, get } from '../../src/index.js';
import { invalid, PASSWORD as password, refused, startApp } from '../support/app.js';
import { scratchFolder } from '../support/scratch.js';
import { gatehouse } from '../support/process.js';

const roles = {
  USER: ['a.read'],
  CO_EDITOR: ['a.read', 'a.write'],
  COXEDITOR: ['b.pay'],
  ADMIN: [],
};
const routes = () => [
  get('/edit', { summary: '', access: allow('CO_EDITOR'), returns: z.string() }, () => 'ok'),
];

let app, admin;
async function start(settings = {}, options = {}) {
  app = await startApp(settings, { roles, routes, ...options });
  admin = await app.signUpAdmin();
}
const make = async (username, fields) =>
  (await admin.post('/admin/users', { username, password, ...fields }).expect(201)).body;
const change = (user, body) => admin.patch(`/admin/users/${user.id}`, body);

test.each(['roles', 'realm_access.roles'])(
  'a token has all roles and their permissions, when JWT_ROLES_CLAIM is %s',
  async (JWT_ROLES_CLAIM) => {
    await start({ JWT_ROLES_CLAIM });
    const held = ['COXEDITOR', 'CO_EDITOR'];
    expect(await make('bob', { roles: [...held, ...held] })).toMatchObject({
      role: 'COXEDITOR',
      roles: held,
    });
    const bob = await app.logIn('bob');
    expect(bob.claims).toMatchObject({
      role: 'COXEDITOR',
      roles: held,
      permissions: ['b.pay', 'a.read', 'a.write'],
    });
    await bob.get('/edit').expect(200);
    await bob.get('/admin').expect(refused(403, 'access_denied'));
  },
);

test('ADMIN is always the role, any change ends the sessions, and role means that one alone', async () => {
  await start();
  const bob = await make('bob', { roles: ['USER', 'ADMIN'] });
  expect(bob).toMatchObject({ role: 'ADMIN', roles: ['ADMIN', 'USER'] });
  const session = await app.logIn('bob');
  await change(bob, { roles: ['ADMIN', 'USER'] }).expect(200, bob);
  await session.get('/admin').expect(200);
  await change(bob, { role: 'ADMIN' }).expect(200, { ...bob, roles: ['ADMIN'] });
  await session.get('/admin').expect(refused(401, 'jwt_revoked'));

  await change(bob, { roles: [] }).expect(invalid('roles'));
  await change(bob, { roles: ['KING'] }).expect(invalid('roles.0'));
  await change(bob, { role: 'USER', roles: ['ADMIN'] }).expect(invalid('roles'));
  await app
    .post('/auth/register', { username: 'eve', password, roles: ['ADMIN'] })
    .expect(invalid('roles'));
});

test('the last admin may gain a role, but not lose ADMIN', async () => {
  await start();
  await change(admin, { roles: ['USER', 'CO_EDITOR'] }).expect(refused(409, 'last_admin'));
  await change(admin, { roles: ['CO_EDITOR', 'ADMIN'] }).expect(200);
});

test('a list finds a user by any role, also in a search', async () => {
  await start();
  await make('bo1', { roles: ['CO_EDITOR'] });
  await make('bo2', { roles: ['USER', 'COXEDITOR'] });
  await make('bo3', { roles: ['USER', 'COXEDITOR', 'CO_EDITOR'] });
  for (const search of ['', '&q=bo', '&q=*o']) {
    const { body } = await admin.get(`/admin/users?role=CO_EDITOR${search}`).expect(200);
    expect(body.items.map(({ username }) => username)).toEqual(['bo1', 'bo3']);
  }
});

test('a stored role that is not in the table grants nothing', async () => {
  await start();
  const eve = await app.signUp({ otherRoles: 'ADMIN ROLE_ADMIN b.pay' });
  expect((await eve.get('/auth/check')).body.authorities).toEqual(['USER', 'a.read']);
  await expect(
    startApp(
      { DATABASE_URL: `file:${scratchFolder()}/app.db` },
      { roles: { ...roles, ROLE_ADMIN: [] } },
    ),
  ).rejects.toThrow('ROLE_ADMIN would be taken for');
});

test('beforeSignUp sets roles and fields, and what it gets wrong is logged and not stored', async () => {
  let returned, seen;
  const hooks = {
    beforeSignUp: ({ user }) => ({ ...user, ...returned }),
    afterSignUp: ({ user }) => (seen = user),
  };
  await start({}, { hooks });
  const register = () => app.post('/auth/register', { username: 'bob', password });

  for (const [key, value] of Object.entries({
    roles: ['KING'],
    id: 'x',
    passwordHash: 'x',
    colour: 'red',
  })) {
    returned = { [key]: value };
    await register().expect(refused(500, 'internal_error'));
    const { message } = app.logs.findLast(({ err }) => err).err;
    expect(message).toMatch(new RegExp(`beforeSignUp.*\\n.*${key}`, 's'));
  }
  expect(await app.db.user.count()).toBe(1);

  returned = { roles: ['CO_EDITOR', 'USER'], name: 'Bob' };
  expect((await register().expect(201)).body).toMatchObject({ ...returned, role: 'CO_EDITOR' });
  expect(seen).toMatchObject(returned);
});

test('user set-role takes a list', async () => {
  const app = await startApp();
  const { email } = await app.signUp();
  const { stdout } = await gatehouse(['user', 'set-role', email, 'user,admin', 'USER'], {
    env: app.env,
  });
  expect(JSON.parse(stdout)).toMatchObject({ role: 'ADMIN', roles: ['ADMIN', 'USER'] });
});
