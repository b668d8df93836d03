import { setTimeout as sleep } from 'node:timers/promises';
import { addSeconds } from '../../kit/clock.js';
import {
  isLinkPurpose,
  issueTicket,
  LINK_TTL_HOURS,
  linkTo,
  type LinkPurpose,
} from '../auth/links.js';
import { mayHavePassword } from '../auth/sign-in-methods.js';
import { lockUser } from '../auth/stored-user.js';
import { findUserByEmail } from '../auth/users.js';
import type { Mail, Transaction, User } from '../platform/database.js';
import { repeat } from '../platform/repeat.js';
import { hashSecret } from '../platform/secrets.js';
import type { Services } from '../services.js';
import { compose, WORDINGS } from './messages.js';
import { isBadRecipient, mayHaveArrived } from './rejection.js';
import type { Message } from './transport.js';

const AT_ONCE = 5;
const LOOK_AGAIN_MS = 500;
const LEASE_SECONDS = 120;
const RENEW_LEASE_MS = 10_000;
const MAX_PAUSE_SECONDS = 300;
const GIVE_UP_SECONDS = 3 * 86_400;

/** Sends what is due. A mail goes out twice only if the server's answer to it was lost. */
export async function deliverMail(services: Services, stopping?: AbortSignal): Promise<void> {
  const { db, clock } = services;
  const sending = new Map<string, Promise<void>>();
  while (!stopping?.aborted) {
    const due = await db.mail.findMany({
      where: { sendAt: { lte: clock() }, id: { notIn: [...sending.keys()] } },
      orderBy: { sendAt: 'asc' },
      take: AT_ONCE - sending.size,
    });
    for (const mail of due) {
      const sent = deliver(services, mail).finally(() => sending.delete(mail.id));
      sending.set(mail.id, sent);
    }
    if (sending.size === 0) return;
    // One mail can take minutes, and must not hold up those that are queued meanwhile.
    await Promise.race([...sending.values(), sleep(LOOK_AGAIN_MS, undefined, { ref: false })]);
  }
  await Promise.all(sending.values());
}

async function deliver(services: Services, mail: Mail): Promise<void> {
  const { db, clock, log } = services;
  const where = { id: mail.id };
  const prepared = await db.$transaction((tx) => claim(services, tx, mail));
  if (!prepared) return;

  try {
    await sendUnderLease(services, mail, prepared.message);
  } catch (err) {
    if (!mayHaveArrived(err))
      await db.ticket.deleteMany({ where: { hash: hashSecret(prepared.token) } });
    const isHopeless = isBadRecipient(err) || clock() > addSeconds(mail.createdAt, GIVE_UP_SECONDS);
    log.warn(
      { err, mail: mail.id },
      `A mail was not sent, and ${isHopeless ? 'is dropped' : 'will be tried again'}.`,
    );
    const sendAt = addSeconds(clock(), Math.min(2 ** mail.attempts, MAX_PAUSE_SECONDS));
    if (!isHopeless) return void (await db.mail.updateMany({ where, data: { sendAt } }));
  }
  await db.mail.deleteMany({ where });
}

/** Keeps other instances from taking the mail for as long as the mail server needs. */
async function sendUnderLease(services: Services, { id }: Mail, message: Message): Promise<void> {
  const { db, clock, log } = services;
  const stopRenewing = repeat('Renewing the lease on a mail', RENEW_LEASE_MS, log, () =>
    db.mail.updateMany({ where: { id }, data: { sendAt: addSeconds(clock(), LEASE_SECONDS) } }),
  );
  await services.sendMail(message).finally(stopRenewing);
}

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
  const { id, kind, attempts } = mail;
  // A stranger may have typed any spelling of an address. The link goes only to the stored one.
  const named = mail.userId ? null : await findUserByEmail(tx, mail.to);
  const to = named?.email ?? mail.to;
  // The user first, as in a change of password: that either voids this mail or sees its link.
  const userId = mail.userId ?? named?.id;
  const user = userId ? await lockUser(tx, userId) : null;

  const data = { attempts: attempts + 1, sendAt: addSeconds(clock(), LEASE_SECONDS) };
  if ((await tx.mail.updateMany({ where: { id, attempts }, data })).count === 0) return undefined;

  const wording = Object.assign({}, WORDINGS, ...services.features.map(({ mail }) => mail))[kind];
  if (wording && !isLinkPurpose(kind))
    return { message: compose(wording, to, user?.name ?? null), token: '' };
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
  const page = kind === 'reset' ? config.RESET_PASSWORD_URL : config.VERIFY_EMAIL_URL;
  return { message: compose(wording, to, user.name, { url: linkTo(page, token), hours }), token };
}
