import { el, when } from '../dom.js';
import { showSearch } from '../search.js';

const HEADINGS = ['Time', 'Event', 'By', 'About', 'Detail', 'Address'];
const seenEvents = new Set();

/** A value in the table, which filters the log by itself when it is pressed. */
function filterBy(name, value, label) {
  function onclick() {
    const form = document.querySelector('#audit-search');
    form.elements[name].value = value;
    form.elements[name].focus();
    form.requestSubmit();
  }
  return (
    value && el('button', { className: 'link', title: 'Show only these', onclick }, label ?? value)
  );
}

function suggestEvents(entries) {
  for (const { event } of entries) seenEvents.add(event);
  const options = [...seenEvents].sort().map((value) => el('option', { value }));
  document.querySelector('#events').replaceChildren(...options);
}

function drawTable(entries) {
  suggestEvents(entries);
  const line = (tag, cells) => el('tr', {}, ...cells.map((cell) => el(tag, {}, cell)));
  const lines = entries.map((entry) =>
    line('td', [
      when(entry.at),
      filterBy('event', entry.event),
      filterBy('user', entry.actorId, entry.actorName),
      filterBy('user', entry.subjectId, entry.subjectName),
      entry.detail,
      entry.ip,
    ]),
  );
  const table = el('table', {}, el('thead', {}, line('th', HEADINGS)), el('tbody', {}, ...lines));
  // On a phone it scrolls sideways, which a keyboard can do only with the focus on it.
  return [
    el('div', { className: 'scroll', tabIndex: 0, role: 'group', ariaLabel: 'Events' }, table),
  ];
}

/** The days are those of the admin's time zone, like the times in the table. */
function toQuery({ firstDay, lastDay, ...query }) {
  if (firstDay) query.since = new Date(`${firstDay}T00:00`).toISOString();
  if (lastDay) query.before = new Date(`${lastDay}T24:00`).toISOString();
  return query;
}

export const showAudit = () => showSearch('audit', 'admin/audit', { draw: drawTable, toQuery });
