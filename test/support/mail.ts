import { simpleParser } from 'mailparser';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { SMTPServer } from 'smtp-server';
import { deliverMail } from '../../src/features/mail/deliver.js';
import { afterTest, eventually } from './scratch.js';

async function parseMail(source) {
  const { to, from, subject, text, html, headers } = await simpleParser(source);
  const link = text.match(/^http\S+$/m)?.[0];
  const token = link && new URL(link).searchParams.get('token');
  return { to: to.text, from: from.text, subject, text, html, headers, link, token };
}

/** Sends what is due, and returns the mail that was written to MAIL_DIR since the last call. */
export async function readMail(services) {
  await deliverMail(services);
  await eventually(async () => expect(await services.db.mail.count()).toBe(0));
  const { MAIL_DIR } = services.config;
  const files = readdirSync(MAIL_DIR)
    .sort()
    .map((name) => join(MAIL_DIR, name));
  const sources = files.map((file) => readFileSync(file));
  files.forEach((file) => rmSync(file));
  return Promise.all(sources.map(parseMail));
}

/** A real SMTP server. It refuses the recipient gone@example.com for good. */
export async function startSmtp(port = 0) {
  const inbox = [];
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    onRcptTo: ({ address }, _session, done) =>
      done(address === 'gone@example.com' ? new Error('No such mailbox') : null),
    onData: (stream, _session, done) =>
      parseMail(stream).then((mail) => (inbox.push(mail), done()), done),
  });
  await new Promise((resolve) => server.listen(port, '127.0.0.1', resolve));
  afterTest(() => new Promise((resolve) => server.close(resolve)));
  const next = () => eventually(() => (expect(inbox).not.toEqual([]), inbox.shift()));
  return { url: `smtp://127.0.0.1:${server.server.address().port}`, inbox, next };
}
