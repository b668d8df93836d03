import { setTimeout as sleep } from 'node:timers/promises';
import { PASSWORD, serve } from './support/gatehouse.js';
import { mb, median, whole } from './support/measure.js';

export const title = 'memory over ten minutes of mixed traffic';

const MINUTES = 10;
const CLIENTS = 4;
const PAUSE_MS = 10;
const SAMPLE_MS = 5000;
// Between the middle of the run and its end. Before that, the caches are still filling.
const MAX_GROWTH = 1.1;

export async function run() {
  const server = await serve({ BCRYPT_COST: 4 });
  let [requests, isOver] = [0, false];
  async function call(path, options) {
    requests++;
    await sleep(PAUSE_MS);
    return server.call(path, options);
  }
  async function visitors(client) {
    for (let count = 0; !isOver; count++) await visit(call, `user${client}-${count}@example.com`);
  }

  async function watch() {
    const minutes = [];
    for (let minute = 1; minute <= MINUTES && !isOver; minute++) {
      const samples = [];
      while (samples.length < 60_000 / SAMPLE_MS)
        samples.push(await sleep(SAMPLE_MS).then(server.usage));
      const { heapMb } = await server.usage({ collect: true });
      minutes.push({ minute, requests, heapMb, rssMb: median(samples.map(({ rssMb }) => rssMb)) });
    }
    isOver = true;
    return minutes;
  }

  const clients = Array.from({ length: CLIENTS }, (_, client) => visitors(client));
  const [minutes] = await Promise.all([watch(), ...clients]).finally(() => (isOver = true));
  const [middle, last] = [minutes[MINUTES / 2], minutes.at(-1)];
  const isLevel = ['rssMb', 'heapMb'].every((name) => last[name] <= middle[name] * MAX_GROWTH);

  return minutes.map(({ minute, requests, rssMb, heapMb }) => ({
    minute,
    requests: whole(requests),
    RSS: mb(rssMb),
    'live heap': mb(heapMb),
    ...(minute === MINUTES && { target: `≤ ${MAX_GROWTH} × minute ${middle.minute}`, ok: isLevel }),
  }));
}

/** One user's life, mistakes included. */
async function visit(call, email) {
  const body = { email, password: PASSWORD };
  await call('/auth/register', { body, status: 201 });
  await call('/auth/login', { body: { email, password: 'not the password' }, status: 401 });
  let login = await call('/auth/login', { body });
  for (let refreshes = 0; refreshes < 8; refreshes++) {
    login = await call('/auth/refresh', { body: { refreshToken: login.refreshToken } });
    for (const path of ['/auth/check', '/auth/check', '/auth/profile'])
      await call(path, { token: login.accessToken });
  }
  const token = login.accessToken;
  await call('/nowhere', { token, status: 404 });
  await call('/auth/logout', { token, body: {}, status: 204 });
  await call('/auth/check', { token, status: 401 });
  await call('/auth/check', { token: 'junk', status: 401 });
}
