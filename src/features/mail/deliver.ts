import { codeOf } from '../../errors.js';
import { addSeconds } from '../../platform/clock.js';
import type { Mail, Transaction, User } from '../../platform/database.js';
import type { Message } from '../../platform/mailer.js';
import { hashSecret } from '../../platform/secrets.js';
import type { Services } from '../../services.js';
import { lockUser } from '../accounts/lock.js';
import { isLinkPurpose, LINK_TTL_HOURS, type LinkPurpose } from '../links/links.js';
import { issueTicket } from '../links/tickets.js';
import { mayHavePassword } from '../passwords/allowed.js';
import { compose } from './messages.js';

const AT_ONCE = 5;
const LEASE_SECONDS = 120;
const MAX_PAUSE_SECONDS = 300;
const GIVE_UP_SECONDS = 3 * 86_400;

/** Sends what is due. Each mail goes out from one instance, and twice only after a crash. */
export async function deliverMail(services: Services, stopping?: AbortSignal): Promise<void> {
  const { db, clock } = services;
  while (!stopping?.aborted) {
    const due = await db.mail.findMany({
      where: { sendAt: { lte: clock() } },
      orderBy: { sendAt: 'asc' },
      take: AT_ONCE,
    });
    if (due.length === 0) return;
    await Promise.all(due.map((mail) => deliver(services, mail)));
  }
}

async function deliver(services: Services, mail: Mail): Promise<void> {
  const { db, clock, log } = services;
  const where = { id: mail.id };
  const prepared = await db.$transaction((tx) => claim(services, tx, mail));
  if (!prepared) return;

  try {
    await services.sendMail(prepared.message);
  } catch (err) {
    await db.ticket.deleteMany({ where: { hash: hashSecret(prepared.token) } });
    const isHopeless = isRejected(err) || clock() > addSeconds(mail.createdAt, GIVE_UP_SECONDS);
    log.warn(
      { err, mail: mail.id },
      `A mail was not sent, and ${isHopeless ? 'is dropped' : 'will be tried again'}.`,
    );
    const sendAt = addSeconds(clock(), Math.min(2 ** mail.attempts, MAX_PAUSE_SECONDS));
    if (!isHopeless) return void (await db.mail.updateMany({ where, data: { sendAt } }));
  }
  await db.mail.deleteMany({ where });
}

/** The server refused this recipient for good. A wrong password or sender is ours to mend. */
const isRejected = (error: unknown): boolean =>
  codeOf(error) === 'EENVELOPE' &&
  Object(error).command === 'RCPT TO' &&
  Object(error).responseCode >= 500;

async function isWanted(
  services: Services,
  tx: Transaction,
  purpose: LinkPurpose,
  user: User,
): Promise<boolean> {
  if (user.disabled || (purpose === 'verify' && user.emailVerified)) return false;
  return purpose !== 'reset' || mayHavePassword(services, tx, user.id);
}

/** Takes the mail for this instance and makes its link, unless it is gone or has nobody to go to. */
async function claim(
  services: Services,
  tx: Transaction,
  mail: Mail,
): Promise<{ message: Message; token: string } | undefined> {
  const { config, clock } = services;
  const { id, kind, to, attempts } = mail;
  // The user first, as in a change of password: that either voids this mail or sees its link.
  const userId = mail.userId ?? (await tx.user.findUnique({ where: { email: to } }))?.id;
  const user = userId ? await lockUser(tx, userId) : null;

  const data = { attempts: attempts + 1, sendAt: addSeconds(clock(), LEASE_SECONDS) };
  if ((await tx.mail.updateMany({ where: { id, attempts }, data })).count === 0) return undefined;

  if (kind === 'changed' || kind === 'factor-removed')
    return { message: compose(kind, to, user?.name ?? null), token: '' };
  if (!user || !isLinkPurpose(kind) || !(await isWanted(services, tx, kind, user))) {
    await tx.mail.deleteMany({ where: { id } });
    return undefined;
  }

  const hours = LINK_TTL_HOURS[kind];
  const token = await issueTicket(
    services,
    { purpose: kind, userId, subject: to, ttlSeconds: hours * 3600 },
    tx,
  );
  const url = new URL(kind === 'reset' ? config.RESET_PASSWORD_URL : config.VERIFY_EMAIL_URL);
  url.searchParams.set('token', token);
  return { message: compose(kind, to, user.name, { url: url.href, hours }), token };
}
