import { z } from 'zod';
import { Refusal } from '../../errors.js';
import { get, type Route } from '../../http/route.js';
import { probeRedis } from '../../platform/redis.js';
import type { Services } from '../../services.js';

const Status = z.object({ status: z.literal('ok') });

export const healthRoutes = ({ probes, redis }: Services): Route[] => [
  get(
    '/health',
    { summary: 'Whether the process is up', access: 'public', returns: Status },
    () => ({ status: 'ok' as const }),
  ),

  get(
    '/ready',
    {
      summary: 'Whether its stores answer',
      access: 'public',
      returns: Status,
      refuses: ['service_unavailable'],
    },
    async () => {
      const all = { ...probes, ...(redis && { 'Redis server': () => probeRedis(redis) }) };
      for (const [store, probe] of Object.entries(all)) {
        try {
          await probe();
        } catch (cause) {
          throw new Refusal('service_unavailable', `The ${store} does not answer.`, { cause });
        }
      }
      return { status: 'ok' as const };
    },
  ),
];
