import bcrypt from 'bcrypt';
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { PASSWORD, serve } from './support/gatehouse.js';
import { mb, median, shares, whole, withSpread } from './support/measure.js';

export const title = 'logins against bcrypt alone, and guarded requests during a flood of logins';

const BCRYPT_COST = 12;
const THREADS = availableParallelism();
const ROUNDS = 6;
const PER_ROUND = THREADS * 2;
const MIN_SHARE = 0.9;
// More clients than the hash queue has room for.
const FLOOD = { clients: THREADS * 150, seconds: 40, pauseMs: 500 };
const MAX_GROWTH_MB = 10;

const body = { email: 'ada@example.com', password: PASSWORD };
const times = (count, work) => Promise.all(Array.from({ length: count }, work));

export async function run() {
  const server = await serve({ BCRYPT_COST, UV_THREADPOOL_SIZE: THREADS + 1 });
  await server.call('/auth/register', { body, status: 201 });
  return [...(await againstBcrypt(server)), ...(await flood(server))];
}

async function againstBcrypt(server) {
  const hash = await bcrypt.hash(PASSWORD, BCRYPT_COST);
  const ownUsage = () => ({
    cpuSeconds: (process.cpuUsage().user + process.cpuUsage().system) / 1e6,
  });
  const [alone, logins] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    alone.push(await ratesOf(ownUsage, () => bcrypt.compare(PASSWORD, hash)));
    logins.push(await ratesOf(server.usage, () => server.call('/auth/login', { body })));
  }
  const perCpuSecond = median(logins.map((round) => round.perCpuSecond));
  return [
    { figure: 'logins per CPU second', value: perCpuSecond.toFixed(1) },
    {
      figure: 'share of bcrypt alone',
      value: withSpread(shares(logins, alone)),
      target: `≥ ${MIN_SHARE.toFixed(2)}`,
      ok: median(shares(logins, alone)) >= MIN_SHARE,
    },
    { figure: 'share by the clock', value: withSpread(shares(logins, alone, 'perSecond')) },
  ];
}

async function ratesOf(usage, work) {
  const before = await usage();
  const startMs = performance.now();
  await times(PER_ROUND, work);
  return {
    perSecond: (PER_ROUND * 1000) / (performance.now() - startMs),
    perCpuSecond: PER_ROUND / ((await usage()).cpuSeconds - before.cpuSeconds),
  };
}

async function flood(server) {
  const { accessToken: token } = await server.call('/auth/login', { body });
  const endMs = performance.now() + FLOOD.seconds * 1000;
  async function repeat(pauseMs, work) {
    while (performance.now() < endMs) await work().then(() => sleep(pauseMs));
  }
  const count = { accepted: 0, shed: 0, guarded: 0, failed: 0 };
  const logIn = () =>
    server.call('/auth/login', { body }).then(
      () => count.accepted++,
      (error) => (error.status === 503 ? count.shed++ : Promise.reject(error)),
    );
  const check = () =>
    server.call('/auth/check', { token }).then(
      () => count.guarded++,
      () => count.failed++,
    );
  const usageAt = (share) =>
    sleep(FLOOD.seconds * 1000 * share).then(() => server.usage({ collect: true }));

  const [early, late] = await Promise.all([
    usageAt(1 / 3),
    usageAt(1),
    times(FLOOD.clients, () => repeat(FLOOD.pauseMs, logIn)),
    repeat(10, check),
  ]);
  return [
    {
      figure: 'flood: logins accepted, shed',
      value: `${whole(count.accepted)}, ${whole(count.shed)}`,
    },
    {
      figure: 'flood: guarded requests failed',
      value: `${count.failed} of ${whole(count.guarded + count.failed)}`,
      target: '0',
      ok: count.failed === 0,
    },
    {
      figure: 'flood: live heap, early and late',
      value: `${mb(early.heapMb)}, ${mb(late.heapMb)}`,
      target: `< ${MAX_GROWTH_MB} MB more`,
      ok: late.heapMb - early.heapMb < MAX_GROWTH_MB,
    },
    { figure: 'flood: RSS, early and late', value: `${mb(early.rssMb)}, ${mb(late.rssMb)}` },
  ];
}
