import { Cancelled } from './dialog.js';
import { el } from './dom.js';

/** Fills a card with the rows that `draw(button)` returns, and returns a function that does so again. */
export function showSection(id, draw) {
  const card = document.getElementById(id);
  const rows = el('div', { className: 'rows' });
  const outcome = el('p', { className: 'notice', tabIndex: -1 });
  card.append(outcome, rows);

  const redraw = async () => rows.replaceChildren(...(await draw(button)).filter(Boolean));

  function tell(text, role) {
    Object.assign(outcome, { textContent: text, role });
    // The button that had the focus may be gone.
    (text ? outcome : rows.querySelector('button'))?.focus();
  }

  /** After `work`, the card is drawn again and shows the sentence that it returned. */
  function button(label, work, { about, className = 'plain' } = {}) {
    let isBusy = false;
    async function onclick() {
      if (isBusy) return;
      isBusy = true;
      try {
        const sentence = await work();
        await redraw();
        tell(sentence, 'status');
      } catch (error) {
        if (!(error instanceof Cancelled)) tell(error.message, 'alert');
      }
      isBusy = false;
    }
    return el('button', { className, onclick, ariaLabel: about && `${label}: ${about}` }, label);
  }

  redraw()
    .catch((error) => Object.assign(outcome, { textContent: error.message, role: 'alert' }))
    .then(() => (card.hidden = false));
  return redraw;
}
