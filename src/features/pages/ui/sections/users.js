import { call } from '../api.js';
import { api } from '../client.js';
import { ask } from '../dialog.js';
import { badge, el, nameOf, row } from '../dom.js';
import { showSearch } from '../search.js';

/** The server's roles are in its OpenAPI document, unless that is switched off. */
async function listRoles() {
  const openapi = await call('GET', 'openapi.json').catch(() => undefined);
  const filter = openapi?.paths['/admin/users'].get.parameters.find(({ name }) => name === 'role');
  return filter?.schema.enum ?? ['USER', 'ADMIN'];
}

async function changeRole(user) {
  const options = [...new Set([...(await listRoles()), user.role])].map((role) =>
    el('option', { selected: role === user.role }, role),
  );
  await ask(
    {
      title: `Change the role of ${nameOf(user)}`,
      text: 'This ends their sessions.',
      content: [el('label', {}, 'Role', el('select', { name: 'role' }, ...options))],
      action: 'Save',
    },
    (fields) => api('PATCH', `admin/users/${user.id}`, fields),
  );
  return `The role of ${nameOf(user)} is saved.`;
}

async function toggleDisabled(user) {
  await api('PATCH', `admin/users/${user.id}`, { disabled: !user.disabled });
  return `${nameOf(user)} is ${user.disabled ? 'enabled' : 'disabled'}.`;
}

async function removeFactor(user) {
  await ask(
    {
      title: `Remove the second factor of ${nameOf(user)}`,
      text: 'First make sure that it is they who ask for this.',
      action: 'Remove',
      isGrave: true,
    },
    () => api('DELETE', `admin/users/${user.id}/mfa`),
  );
  return `${nameOf(user)} has no second factor now.`;
}

export async function showUsers(redrawAudit) {
  const hasFactors = await api('GET', 'auth/mfa').then(
    () => true,
    () => false,
  );

  function rowOf(user, button) {
    async function run(change) {
      const sentence = await change(user);
      await redrawAudit();
      return sentence;
    }
    const action = (label, change) => button(label, () => run(change), { about: nameOf(user) });
    return row(
      [nameOf(user), badge(user.role), user.disabled && badge('Disabled')],
      [user.name, user.id].filter(Boolean).join(' · '),
      action('Change role', changeRole),
      action(user.disabled ? 'Enable' : 'Disable', toggleDisabled),
      hasFactors && action('Remove factor', removeFactor),
    );
  }

  showSearch('users', 'admin/users', (users, button) => users.map((user) => rowOf(user, button)));
}
