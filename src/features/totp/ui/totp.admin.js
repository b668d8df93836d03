import { addUserAction, api, ask, nameOf } from './toolkit.js';

addUserAction('Remove factor', async (user) => {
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
});
