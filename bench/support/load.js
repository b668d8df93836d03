import autocannon from 'autocannon';
import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { afterwards, start } from './gatehouse.js';

const CONNECTIONS = 10;
const ROUND_SECONDS = 0.08;
const WARM_UP = { requests: 20_000, cpuSeconds: 2.5 };
const CORES = availableParallelism();
const SERVE = fileURLToPath(new URL('serve-contender.js', import.meta.url));

/** Does nothing where there is no `taskset`. */
const pin = (pid, cores) =>
  spawnSync('taskset', ['--all-tasks', '--cpu-list', '--pid', cores, pid]);

export const startContender = (name, settings, nodeFlags = []) =>
  start([...nodeFlags, SERVE, name], settings);

/**
 * Loads each server in turn, with the next of its `headers` on every request. The order flips each
 * round, so that whatever else the machine does falls on all alike. Gives the rounds of each.
 */
export async function race(rounds, entrants) {
  const runners = entrants.map((entrant) => ({ ...entrant, sent: 0, each: 50, rounds: [] }));
  for (const { server } of runners) pin(server.pid, '0');
  pin(process.pid, `${CORES - 1}`);
  afterwards(() => pin(process.pid, `0-${CORES - 1}`));

  for (const runner of runners) await warmUp(runner);
  for (let round = 0; round < rounds; round++) {
    for (const runner of round % 2 ? runners.toReversed() : runners)
      runner.rounds.push(await burst(runner));
  }
  return runners.map((runner) => runner.rounds);
}

/** Also finds how many requests on `each` connection make a round as long here as elsewhere. */
async function warmUp(runner) {
  let [requests, cpuSeconds] = [0, 0];
  while (requests < WARM_UP.requests && cpuSeconds < WARM_UP.cpuSeconds) {
    const { amount, perCpuSecond } = await burst(runner);
    requests += amount;
    cpuSeconds += amount / perCpuSecond;
    runner.each = Math.ceil((perCpuSecond * ROUND_SECONDS) / CONNECTIONS);
  }
}

async function burst(runner) {
  const { name, server, headers, each, path = '/hello' } = runner;
  const amount = each * CONNECTIONS;
  const nextRequest = () => ({ headers: headers[runner.sent++ % headers.length] });
  const before = await server.usage();

  const load = autocannon({
    url: server.url + path,
    connections: CONNECTIONS,
    amount,
    timeout: 60,
    bailout: 1,
    sampleInt: 10,
    skipAggregateResult: true,
    // Built beforehand, or the generator would be slower than the server.
    setupClient: (client) =>
      client.setRequests(Array.from({ length: Math.min(each, headers.length) }, nextRequest)),
  });
  let [startMs, endMs, answered] = [0, 0, 0];
  load.on('start', () => (startMs = performance.now()));
  load.on('response', (_client, status) => {
    if (status === 200) answered++;
    endMs = performance.now();
  });
  await load;
  if (answered !== amount) throw new Error(`${name} answered ${answered} of ${amount} with 200.`);

  const after = await server.usage();
  return {
    amount,
    perSecond: (amount * 1000) / (endMs - startMs),
    perCpuSecond: amount / (after.cpuSeconds - before.cpuSeconds),
  };
}
