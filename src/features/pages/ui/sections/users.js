import { api } from '../client.js';
import { ask } from '../dialog.js';
import { badge, checkbox, el, nameOf, row } from '../dom.js';
import { facts } from '../facts.js';
import { showSearch } from '../search.js';
import { allFields, fieldInputs } from '../user-fields.js';

const addedActions = [];

/** Adds a button to each user's row. `work(user)` returns the sentence to show afterwards. */
export const addUserAction = (label, work) => void addedActions.push({ label, work });

async function changeRoles(user) {
  const boxes = facts.roles.map((role) =>
    checkbox(role, { name: 'roles', value: role, checked: user.roles.includes(role) }),
  );
  function save() {
    const ticked = facts.roles.filter((_role, index) => boxes[index].control.checked);
    // The roles that stay keep their order, since the first of them is the user's `role`.
    const roles = new Set([...user.roles.filter((role) => ticked.includes(role)), ...ticked]);
    return api('PATCH', `admin/users/${user.id}`, { roles: [...roles] });
  }
  await ask(
    {
      title: `Change the roles of ${nameOf(user)}`,
      text: 'This ends their sessions.',
      content: [el('fieldset', { className: 'stack', ariaLabel: 'Roles' }, ...boxes)],
      action: 'Save',
    },
    save,
  );
  return `The change to the roles of ${nameOf(user)} is saved.`;
}

async function editFields(user) {
  const { inputs, read } = fieldInputs(allFields, user);
  await ask({ title: `Edit ${nameOf(user)}`, content: inputs, action: 'Save' }, () =>
    api('PATCH', `admin/users/${user.id}`, read()),
  );
  return `${nameOf(user)} is saved.`;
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
      [nameOf(user), ...user.roles.map(badge), user.disabled && badge('Disabled')],
      [user.name, user.id].filter(Boolean).join(' · '),
      allFields.length > 0 && action('Edit', editFields),
      action('Change roles', changeRoles),
      action(user.disabled ? 'Enable' : 'Disable', toggleDisabled),
      ...addedActions.map(({ label, work }) => action(label, work)),
    );
  }

  showSearch('users', 'admin/users', (users, button) => users.map((user) => rowOf(user, button)));
}
