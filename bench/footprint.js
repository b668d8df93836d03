import { setTimeout as sleep } from 'node:timers/promises';
import { scratchFolder, serve } from './support/gatehouse.js';
import { mb, median } from './support/measure.js';

export const title = 'from starting the built server to its first answer, and its memory at rest';

const STARTS = 7;
const IDLE_MS = 30_000;
const MAX_SECONDS = 1;
const MAX_MEGABYTES = 150;

export async function run() {
  const folder = scratchFolder();
  const starts = [];
  let server;
  // The first start migrates and makes the secrets, and is left out.
  for (let count = 0; count <= STARTS; count++) {
    await server?.stop();
    const startMs = performance.now();
    server = await serve({}, folder);
    await server.call('/ready');
    const seconds = (performance.now() - startMs) / 1000;
    if (count > 0) starts.push({ seconds, ...(await server.usage()) });
  }
  await sleep(IDLE_MS);
  const { rssMb } = await server.usage();
  const middle = (name) => median(starts.map((start) => start[name]));

  return [
    {
      figure: 'first answer',
      value: `${middle('seconds').toFixed(2)} s`,
      target: `< ${MAX_SECONDS} s`,
      ok: middle('seconds') < MAX_SECONDS,
    },
    { figure: 'CPU time until then', value: `${middle('cpuSeconds').toFixed(2)} s` },
    { figure: 'RSS then', value: mb(middle('rssMb')) },
    {
      figure: `RSS after ${IDLE_MS / 1000} s at rest`,
      value: mb(rssMb),
      target: `< ${MAX_MEGABYTES} MB`,
      ok: rssMb < MAX_MEGABYTES,
    },
  ];
}
