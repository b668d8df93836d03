import { z } from 'zod';
import { allow } from '../../http/access.js';
import { get, post, type Route } from '../../http/route.js';
import { visitOf } from '../../http/visit.js';
import { publicJwk } from '../../jwt/jwk.js';
import type { Services } from '../../services.js';
import { rotateKeys } from './keys.js';

const Jwk = z.record(z.string(), z.unknown()).meta({ id: 'Jwk', description: 'RFC 7517.' });

export const keyRoutes = (services: Services): Route[] => [
  get(
    '/.well-known/jwks.json',
    {
      summary: 'The public keys that verify tokens',
      description: 'With a shared secret the set is empty.',
      access: 'public',
      returns: z.object({ keys: z.array(Jwk) }),
    },
    async () => {
      const published = (await services.keys.all()).filter(
        (key) => key.verifyWith.type === 'public',
      );
      return { keys: published.map(publicJwk) };
    },
  ),

  post(
    '/admin/keys/rotate',
    {
      summary: 'Rotate the signing key',
      description: 'Nobody is logged out, unless `revoke` replaces every key at once after a leak.',
      access: allow('ADMIN'),
      limit: { burst: 10, perMinute: 1 },
      body: z.strictObject({ revoke: z.boolean().default(false) }),
      returns: z.object({ kid: z.string().optional() }),
      refuses: ['conflict'],
    },
    ({ body, req }) => rotateKeys(services, body.revoke, visitOf(req)),
  ),
];
