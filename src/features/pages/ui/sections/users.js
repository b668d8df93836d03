import { api } from '../client.js';
import { ask } from '../dialog.js';
import { badge, el, nameOf, row } from '../dom.js';
import { facts } from '../facts.js';
import { showSearch } from '../search.js';

const addedActions = [];

/** Adds a button to each user's row. `work(user)` returns the sentence to show afterwards. */
export const addUserAction = (label, work) => void addedActions.push({ label, work });

async function changeRole(user) {
  const options = [...new Set([...facts.roles, user.role])].map((role) =>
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

export function showUsers(redrawAudit) {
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
      ...addedActions.map(({ label, work }) => action(label, work)),
    );
  }

  showSearch('users', 'admin/users', (users, button) => users.map((user) => rowOf(user, button)));
}
