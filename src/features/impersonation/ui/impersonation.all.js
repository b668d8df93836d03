// The banner. It also runs on an app's own pages, so it needs nothing of the feature `pages`.
import { urlOf } from './api.js';
import { facts } from './facts.js';
import { createPageClient } from './page-client.js';

const client = createPageClient();

const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

function showBanner({ user, until }) {
  const name = user.email ?? user.username ?? user.name ?? user.id;
  const time = until.toLocaleTimeString(undefined, { timeStyle: 'short' });
  const text = element('p', { role: 'status' });
  text.textContent = `You are impersonating ${name}, until ${time}.`;
  setTimeout(() => (text.textContent = `Your time as ${name} is over.`), until - Date.now());

  async function onclick() {
    try {
      await client.stopActing();
      location.assign(facts.pages.includes('admin') ? urlOf('ui/admin') : location.pathname);
    } catch (error) {
      text.textContent = `You are still impersonating ${name}. ${error.message}`;
    }
  }

  const banner = element('aside', { id: 'impersonation', ariaLabel: 'Impersonation' });
  banner.append(text, element('button', { textContent: 'Return to your account', onclick }));
  document.body.prepend(banner);
  client.onChange(() => (banner.hidden = !client.acting()));
}

const acting = client.acting();
if (acting) showBanner(acting);
