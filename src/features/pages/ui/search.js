import { api } from './client.js';
import { el } from './dom.js';
import { onSubmit } from './form.js';
import { showSection } from './section.js';

/**
 * A card with a search form and one page of a list, whose items `draw(items, button)` shows.
 * `toQuery(fields)` turns the form into the list's query, and `drawTop(button)` adds a first row.
 */
export function showSearch(id, path, { draw, toQuery, drawTop }) {
  const form = document.querySelector(`#${id} form`);
  let filters = {};
  // The cursors that led to this page. The last is its own.
  let trail = [];

  const redraw = showSection(id, async (button) => {
    const shown = trail;
    const query = new URLSearchParams({ ...filters, ...shown.at(-1) });
    const { items, nextCursor: cursor } = await api('GET', `${path}?${query}`);
    const previous =
      shown.length > 0 && button('Previous', () => void (trail = shown.slice(0, -1)));
    const next = cursor && button('Next', () => void (trail = [...shown, { cursor }]));
    const nothing = cursor ? 'Nothing on this page. Try the next.' : 'Nothing was found.';
    return [
      drawTop?.(button),
      ...(items.length > 0 ? await draw(items, button) : [el('p', {}, nothing)]),
      (previous || next) && el('div', { className: 'buttons' }, previous, next),
    ];
  });

  onSubmit(form, (fields) => {
    filters = toQuery(fields);
    trail = [];
    return redraw();
  });
}
