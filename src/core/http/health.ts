import { z } from 'zod';
import { Refusal } from '../../kit/errors.js';
import type { Services } from '../services.js';
import { get, type Route } from './route.js';

const Status = z.object({ status: z.literal('ok') });

export const healthRoutes = ({ probes }: Services): Route[] => [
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
      for (const [store, probe] of Object.entries(probes)) {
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
