import { z } from 'zod';
import { audit } from '../../core/auth/audit.js';
import { endSessions, invalidate } from '../../core/auth/end-sessions.js';
import { requireCallerStillValid } from '../../core/auth/stored-user.js';
import type { RequestInfo } from '../../core/http/request-info.js';
import { nameText, text, Timestamp } from '../../core/http/schemas.js';
import type { Client } from '../../core/platform/database.js';
import { hashSecret, newSecret } from '../../core/platform/secrets.js';
import type { Services } from '../../core/services.js';
import { addSeconds } from '../../kit/clock.js';
import { Refusal } from '../../kit/errors.js';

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
    name: nameText(200),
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

export async function requireClient({ db }: Services, id: string): Promise<Client> {
  const client = await db.client.findUnique({ where: { id } });
  if (!client) throw new Refusal('not_found', 'There is no such client.');
  return client;
}

export function createClient(
  services: Services,
  fields: z.output<typeof NewClient>,
  info: RequestInfo,
) {
  const { grants, scopes, clientSecret = newSecret(), ...rest } = fields;
  const data = {
    ...rest,
    grants: grants.join(' '),
    scopes: scopes.join(' '),
    secretHash: hashSecret(clientSecret),
    createdAt: services.clock(),
  };
  return services.db.$transaction(async (tx) => {
    const client = await tx.client.create({ data });
    await requireCallerStillValid(tx, info);
    await audit(services, 'client_created', info, subjectOf(client), tx);
    return { ...viewOf(client), clientSecret };
  });
}

export function replaceSecret(
  services: Services,
  client: Client,
  info: RequestInfo,
  clientSecret = newSecret(),
) {
  return services.db.$transaction(async (tx) => {
    await tx.client.updateMany({
      where: { id: client.id },
      data: { secretHash: hashSecret(clientSecret) },
    });
    await requireCallerStillValid(tx, info);
    await audit(services, 'client_secret_replaced', info, subjectOf(client), tx);
    return { ...viewOf(client), clientSecret };
  });
}

/** Its tokens go first: after a crash half way, the client is still there to delete again. */
export async function deleteClient(
  services: Services,
  client: Client,
  info: RequestInfo,
): Promise<void> {
  const ttlSeconds = Math.max(
    Number(client.longestTtlSeconds),
    client.accessTokenTtl ?? services.config.ACCESS_TOKEN_TTL,
  );
  await invalidate(services, [
    {
      name: `client_id:${client.id}`,
      expiresAt: addSeconds(services.clock(), ttlSeconds + MARGIN_SECONDS),
    },
  ]);
  await endSessions(services, { clientId: client.id });
  await services.db.client.deleteMany({ where: { id: client.id } });
  await audit(services, 'client_deleted', info, subjectOf(client));
}
