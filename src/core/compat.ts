// Three lists on `services` that are older than hooks, and that programs may still push to.
// New code declares hooks instead, and has no reason to read on.
import { randomUUID } from 'node:crypto';
import type { JsonObject } from '../kit/jwt/decode.js';
import type { ClientGrant } from './auth/access-token.js';
import type { Feature } from './feature.js';
import type { LoginRequest } from './hooks.js';
import type { Database, Session, Transaction, User } from './platform/database.js';
import type { Services } from './services.js';

interface Attachment {
  name: string;
  onStart?(services: Services): Promise<unknown>;
  onDelete?(tx: Transaction, userId: string): Promise<unknown>;
  onReclaim?(tx: Transaction, userId: string): Promise<unknown>;
  countWaysIn?(tx: Transaction, userId: string, services: Services): Promise<number>;
  forbidsPassword?(tx: Transaction, userId: string): Promise<boolean>;
  countUnexported?(db: Database): Promise<number>;
}

declare module './services.js' {
  interface Services {
    /** @deprecated Use the hook `loginStep` or `beforeLogin`. */
    loginSteps: ((services: Services, user: User, request: LoginRequest) => Promise<void>)[];
    /** @deprecated Use the hook `sessionClaims`. */
    claimContributors: ((
      services: Services,
      user: User,
      session: Session,
    ) => Promise<JsonObject>)[];
    /** @deprecated Use hooks such as `beforeDelete`. */
    attachments: Attachment[];
  }
}

declare module './hooks.js' {
  interface LoginRequest {
    /** @deprecated Use `via`. */
    terms?: ClientGrant;
  }
}

async function each<Item, Result>(
  items: Item[],
  work: (item: Item) => Result,
): Promise<Awaited<Result>[]> {
  const results: Awaited<Result>[] = [];
  for (const item of items) results.push(await work(item));
  return results;
}

/** Makes the lists, and calls what is in them from the hooks that took their place. */
export const olderLists: Feature = {
  name: 'older-lists',
  services: () => ({ loginSteps: [], claimContributors: [], attachments: [] }),
  onStart: (services) => each(services.attachments, (one) => one.onStart?.(services)),
  hooks: {
    loginStep: ({ user, request }, services) =>
      each(services.loginSteps, (step) => step(services, user, request)),
    sessionClaims: async ({ user, session }, services) =>
      Object.assign(
        {},
        ...(await each(services.claimContributors, (one) => one(services, user, session))),
      ),
    beforeDelete: ({ user, tx }, { attachments }) =>
      each(attachments, (one) => one.onDelete?.(tx, user.id)),
    signInMethods: ({ userId, tx }, services) =>
      each(services.attachments, async (one) => ({
        // Never the same twice, so `onReclaim` runs only for an address that was never confirmed.
        id: randomUUID(),
        isEnoughAlone: Boolean(await one.countWaysIn?.(tx, userId, services)),
        remove: async () => one.onReclaim?.(tx, userId),
      })),
    forbidsPassword: async ({ userId, tx }, { attachments }) =>
      (await each(attachments, (one) => one.forbidsPassword?.(tx, userId))).some(Boolean),
    countUnexported: async (_event, { attachments, db }) =>
      Object.fromEntries(
        await each(attachments, async (one) => [one.name, (await one.countUnexported?.(db)) ?? 0]),
      ),
  },
};
