// The words of the core's mail. To change them, declare `mail` in src/app/index.ts.
import { escapeHtml } from '../platform/text.js';
import type { Message } from './transport.js';

export interface Wording {
  subject: string;
  body: string;
  /** The text of the link, for a mail that has one. */
  action?: string;
}

export const WORDINGS: Record<string, Wording> = {
  verify: {
    subject: 'Confirm your e-mail',
    body: 'An account was registered with this address. If that was not you, ignore this mail.',
    action: 'Confirm your e-mail',
  },
  change: {
    subject: 'Confirm your new e-mail',
    body: 'An account is to move to this address. If that was not you, ignore this mail.',
    action: 'Confirm your new e-mail',
  },
  reset: {
    subject: 'Reset your password',
    body: 'Someone asked to reset your password. If that was not you, ignore this mail.',
    action: 'Choose a new password',
  },
  changed: {
    subject: 'Your e-mail was changed',
    body: 'Your account no longer uses this address. If that was not you, tell us at once.',
  },
};

/** Anyone can register another's address with a name of their choice, so a name gets no link in. */
function greet(name: string | null): string {
  const oneLine = name?.replace(/[\s\p{C}]+/gu, ' ');
  return oneLine && !/:\/\/|www\.|\w\.\w+\//i.test(oneLine) ? `Hello ${oneLine},` : 'Hello,';
}

export function compose(
  { subject, body, action = '' }: Wording,
  to: string,
  name: string | null,
  link?: { url: string; hours: number },
): Message {
  const text = [greet(name), body];
  const html = text.map(escapeHtml);
  if (link) {
    const expiry = `The link works once, for ${link.hours === 1 ? 'an hour' : `${link.hours} hours`}.`;
    text.push(`${action}:\n${link.url}`, expiry);
    html.push(`<a href="${escapeHtml(link.url)}">${escapeHtml(action)}</a>`, expiry);
  }
  return {
    to,
    subject,
    text: `${text.join('\n\n')}\n`,
    html: html.map((line) => `<p>${line}</p>`).join('\n'),
  };
}
