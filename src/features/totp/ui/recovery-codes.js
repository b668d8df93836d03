import { ask, el, facts } from './toolkit.js';

/** The server keeps only their hashes, so nothing but the last button closes this dialog. */
export function showRecoveryCodes(codes) {
  const text = `${codes.join('\n')}\n`;
  const outcome = el('p', { className: 'notice', role: 'status' });

  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      outcome.textContent = 'The codes are copied.';
    } catch {
      outcome.textContent = 'This browser does not let the page copy. Download the codes instead.';
    }
  }

  function download() {
    const href = `data:text/plain,${encodeURIComponent(text)}`;
    el('a', { href, download: `${facts.appName} recovery codes.txt` }).click();
  }

  // The first button gets the focus, so an Enter too many only copies the codes.
  const button = (label, onclick) =>
    el('button', { type: 'button', className: 'plain', onclick }, label);
  return ask({
    title: 'Save your recovery codes',
    text: 'Each logs you in once if you lose the app. They are shown only now.',
    content: [
      el('ul', {}, ...codes.map((code) => el('li', {}, code))),
      el('div', { className: 'buttons' }, button('Copy', copy), button('Download', download)),
      outcome,
    ],
    action: 'I have saved them',
    canCancel: false,
  });
}
