import { z } from 'zod';
import { Refusal } from '../../errors.js';
import { text, Timestamp } from '../../http/schemas.js';
import type { Visit } from '../../http/visit.js';
import { addSeconds } from '../../platform/clock.js';
import type { Client } from '../../platform/database.js';
import { hashSecret, newSecret } from '../../platform/secrets.js';
import type { Stores } from '../../services.js';
import { audit } from '../audit/audit.js';
import { endSessions, invalidate } from '../sessions/end.js';

export const GRANT_TYPES = ['client_credentials', 'password', 'refresh_token'] as const;

const MAX_TTL_SECONDS = 10 * 365 * 86_400;
// For a token that is being issued just as its client is deleted.
const MARGIN_SECONDS = 60;

export const words = (list: string | null = null): string[] => [
  ...new Set(list?.split(' ').filter(Boolean)),
];

const Ttl = z.int().min(1).max(MAX_TTL_SECONDS).optional().meta({ description: 'Seconds.' });

/** To keep the secret of a client that moves in. Better leave it out, and get a random one. */
export const ChosenSecret = z
  .string()
  .regex(/^[ -~]{32,256}$/, 'A secret has 32 to 256 printable ASCII characters.')
  .optional();

export const NewClient = z
  .strictObject({
    name: text(200),
    grants: z.array(z.enum(GRANT_TYPES)),
    scopes: z
      .array(
        z
          .string()
          .regex(
            /^(?=.*[a-z])[!#-[\]-~]{1,64}$/,
            'A scope is a permission, such as resource.read, and never a role.',
          ),
      )
      .max(50),
    audience: text(200)
      .refine((name) => name !== 'backend', 'This audience is reserved.')
      .optional(),
    accessTokenTtl: Ttl,
    refreshTokenTtl: Ttl,
    clientSecret: ChosenSecret,
  })
  .meta({
    example: { name: 'Reports', grants: ['client_credentials'], scopes: ['resource.read'] },
  });

export const ClientView = z
  .object({
    clientId: z.string(),
    name: z.string(),
    grants: z.array(z.string()),
    scopes: z.array(z.string()),
    audience: z.string().nullable(),
    accessTokenTtl: z.int().nullable(),
    refreshTokenTtl: z.int().nullable(),
    createdAt: Timestamp,
  })
  .meta({ id: 'Client' });

export const viewOf = (client: Client) => ({
  ...client,
  clientId: client.id,
  grants: words(client.grants),
  scopes: words(client.scopes),
});

export const subjectOf = (client: Client): string => `client:${client.id}`;

export async function requireClient({ db }: Stores, id: string): Promise<Client> {
  const client = await db.client.findUnique({ where: { id } });
  if (!client) throw new Refusal('not_found', 'There is no such client.');
  return client;
}

export function createClient(stores: Stores, fields: z.output<typeof NewClient>, visit: Visit) {
  const { grants, scopes, clientSecret = newSecret(), ...rest } = fields;
  const data = {
    ...rest,
    grants: grants.join(' '),
    scopes: scopes.join(' '),
    secretHash: hashSecret(clientSecret),
    createdAt: stores.clock(),
  };
  return stores.db.$transaction(async (tx) => {
    const client = await tx.client.create({ data });
    await audit(stores, 'client_created', visit, subjectOf(client), tx);
    return { ...viewOf(client), clientSecret };
  });
}

export function replaceSecret(
  stores: Stores,
  client: Client,
  visit: Visit,
  clientSecret = newSecret(),
) {
  return stores.db.$transaction(async (tx) => {
    await tx.client.updateMany({
      where: { id: client.id },
      data: { secretHash: hashSecret(clientSecret) },
    });
    await audit(stores, 'client_secret_replaced', visit, subjectOf(client), tx);
    return { ...viewOf(client), clientSecret };
  });
}

/** Its tokens go first: after a crash half way, the client is still there to delete again. */
export async function deleteClient(stores: Stores, client: Client, visit: Visit): Promise<void> {
  const ttlSeconds = Math.max(
    Number(client.longestTtlSeconds),
    client.accessTokenTtl ?? stores.config.ACCESS_TOKEN_TTL,
  );
  await invalidate(stores, [
    {
      name: `client_id:${client.id}`,
      expiresAt: addSeconds(stores.clock(), ttlSeconds + MARGIN_SECONDS),
    },
  ]);
  await endSessions(stores, { clientId: client.id });
  await stores.db.client.deleteMany({ where: { id: client.id } });
  await audit(stores, 'client_deleted', visit, subjectOf(client));
}
