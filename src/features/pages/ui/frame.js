// What every page for a logged-in user has: the links, the way out, and a place for cards.
import { currentUser, logOut } from './client.js';
import { el } from './dom.js';
import { showSection } from './section.js';

const links = [
  { label: 'Account', page: 'account' },
  { label: 'Admin', page: 'admin', isFor: (user) => user.role === 'ADMIN' },
];
const failure = el('p', { id: 'failure', role: 'alert' });

let markOpen;
const opened = new Promise((resolve) => (markOpen = resolve));

/** Adds a link to the header, for every user or for those that `isFor(user)` picks. */
export const addLink = (link) => void links.push(link);

/** Adds a card to the page's `#cards`. Once the page is open, `draw(button, user)` gives its rows. */
export function addCard({ id, title, draw }) {
  const card = el('section', { id, className: 'card', hidden: true }, el('h2', {}, title));
  document.querySelector('#cards').append(card);
  opened.then((user) => showSection(id, (button) => draw(button, user)));
}

export function showFailure({ message }) {
  failure.textContent = message;
  document.querySelector('h1').after(failure);
}

/** Fills the header, calls `show` with the user and draws the cards. A stranger is sent to log in. */
export async function openPage(show) {
  try {
    const user = await currentUser();
    if (!user) {
      const returnTo = location.pathname + location.search + location.hash;
      return location.replace(`login?${new URLSearchParams({ returnTo })}`);
    }
    fillHeader(user);
    await show?.(user);
    markOpen(user);
  } catch (error) {
    showFailure(error);
  }
}

function fillHeader(user) {
  function linkTo({ label, page }) {
    const link = el('a', { href: page }, label);
    if (link.pathname === location.pathname) link.ariaCurrent = 'page';
    return link;
  }
  const offered = links.filter(({ isFor }) => !isFor || isFor(user));
  const onclick = () => logOut().catch(showFailure);
  document
    .querySelector('header')
    .append(
      el('nav', {}, ...offered.map(linkTo)),
      el('button', { id: 'log-out', className: 'plain', onclick }, 'Log out'),
    );
}
