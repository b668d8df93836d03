import { emailKey } from '../auth/email-address.js';
import { rateLimited, type Limit } from '../http/limiter.js';
import type { RouteLimit } from '../http/rate-limit.js';
import type { Transaction } from '../platform/database.js';
import type { Services } from '../services.js';

const PER_RECIPIENT: Limit = { burst: 5, perMinute: 0.1 };

/** For the routes that send mail on request. */
export const MAIL_LIMIT: RouteLimit = { burst: 20, perMinute: 2, bucket: 'mail' };

interface NewMail {
  kind: string;
  to: string;
  userId?: string;
}

/** Only stores it. Nothing about the mail server, or about `to`, can fail or slow the request. */
export async function queueMail(
  { db, clock }: Services,
  mail: NewMail,
  tx: Transaction = db,
): Promise<void> {
  await tx.mail.createMany({ data: { ...mail, sendAt: clock(), createdAt: clock() } });
}

/** Keeps one inbox from being flooded from many addresses. */
export async function limitMailTo({ limiter }: Services, { kind, to }: NewMail): Promise<void> {
  const waitSeconds = await limiter(`mail:${kind}:${emailKey(to)}`, PER_RECIPIENT);
  if (waitSeconds > 0) throw rateLimited(waitSeconds);
}

/** For a stranger's request. Whether the address has an account is looked up only when it is sent. */
export async function requestMail(services: Services, mail: NewMail): Promise<void> {
  await limitMailTo(services, mail);
  await queueMail(services, mail);
}
