import { api } from '../client.js';
import { el, nameOf, when } from '../dom.js';
import { showSearch } from '../search.js';

const HEADINGS = ['Time', 'Event', 'By', 'About', 'Address'];

/** Events outlive their users, and some are about clients. Those keep their id. */
async function namesIn(events) {
  const ids = new Set(events.flatMap(({ actorId, subjectId }) => [actorId, subjectId]));
  const lookUp = (id) =>
    api('GET', `admin/users/${encodeURIComponent(id)}`)
      .then(nameOf)
      .catch(() => id);
  return new Map(
    await Promise.all([...ids].filter(Boolean).map(async (id) => [id, await lookUp(id)])),
  );
}

async function drawTable(events) {
  const names = await namesIn(events);
  const line = (tag, cells) => el('tr', {}, ...cells.map((cell) => el(tag, {}, cell)));
  const lines = events.map(({ at, event, actorId, subjectId, ip }) =>
    line('td', [when(at), event, names.get(actorId), names.get(subjectId), ip]),
  );
  const table = el('table', {}, el('thead', {}, line('th', HEADINGS)), el('tbody', {}, ...lines));
  // On a phone it scrolls sideways, which a keyboard can do only with the focus on it.
  return [
    el('div', { className: 'scroll', tabIndex: 0, role: 'group', ariaLabel: 'Events' }, table),
  ];
}

export const showAudit = () => showSearch('audit', 'admin/audit', drawTable);
