import { currentUser, logOut } from './client.js';

export function showFailure({ message }) {
  document.querySelector('#failure').textContent = message;
}

/** Shows the header and calls `show` with the user. A stranger is sent to log in first. */
export async function openPage(show) {
  try {
    const user = await currentUser();
    if (!user) {
      return location.replace(`login?${new URLSearchParams({ returnTo: location.pathname })}`);
    }
    document.querySelector('header').hidden = false;
    document.querySelector('#admin-link').hidden = user.role !== 'ADMIN';
    document.querySelector('#log-out').onclick = () => logOut().catch(showFailure);
    await show(user);
  } catch (error) {
    showFailure(error);
  }
}
