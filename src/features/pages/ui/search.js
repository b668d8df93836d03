import { api } from './client.js';
import { el } from './dom.js';
import { onSubmit } from './form.js';
import { showSection } from './section.js';

/** A card with a search form and one page of a list, whose items `draw(items, button)` shows. */
export function showSearch(id, path, draw) {
  const form = document.querySelector(`#${id} form`);
  let filters = {};
  // The cursors that led to this page. The last is its own.
  let trail = [];

  const redraw = showSection(id, async (button) => {
    const query = new URLSearchParams({ ...filters, ...trail.at(-1) });
    const { items, nextCursor: cursor } = await api('GET', `${path}?${query}`);
    const previous = trail.length > 0 && button('Previous', () => void trail.pop());
    const next = cursor && button('Next', () => void trail.push({ cursor }));
    return [
      ...(items.length > 0 ? await draw(items, button) : [el('p', {}, 'Nothing was found.')]),
      (previous || next) && el('div', { className: 'buttons' }, previous, next),
    ];
  });

  onSubmit(form, (fields) => {
    filters = fields;
    trail = [];
    return redraw();
  });
  return redraw;
}
