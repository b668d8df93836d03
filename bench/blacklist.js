import Sqlite from 'better-sqlite3';
import { cleanUp, databaseIn, gatehouse, scratchFolder, serve } from './support/gatehouse.js';
import { race, startContender } from './support/load.js';
import { mb, median, shares, withSpread } from './support/measure.js';
import { newIssuer } from './support/tokens.js';

export const title = 'the guard with 1,000,000 live blacklist entries, against none';

const ENTRIES = 1_000_000;
const HEATS = 5;
const ROUNDS = 3;
const MIN_SHARE = 0.95;
const MAX_MEGABYTES = 200;
// Enough that the look-ups land all over the blacklist, and few enough to be returning ones.
const TOKENS = 1000;
const AS_IN_SERVE = '--heap-growing-percent=50';

const SERVERS = [
  {
    name: 'Gatehouse guard',
    path: '/hello',
    start: (settings, REVOKED) =>
      startContender('Gatehouse guard', { ...settings, REVOKED }, [AS_IN_SERVE]),
  },
  {
    name: 'gatehouse serve',
    path: '/auth/check',
    start: async (settings, count) => serve(settings, await seeded(count)),
  },
];

export async function run() {
  const { settings, bearers } = newIssuer('HS256');
  const headers = bearers(TOKENS);
  const rows = [];

  for (const server of SERVERS) {
    const heats = [];
    while (heats.length < HEATS) heats.push(await heat(server, settings, headers));
    const speeds = heats.flatMap(({ speeds }) => speeds);
    const middle = (figure) => median(heats.map((each) => each[figure]));
    rows.push({
      server: server.name,
      'share of the speed': withSpread(speeds),
      'more RSS': mb(middle('rssMb')),
      'more live heap': mb(middle('heapMb')),
      'first answer': `${middle('loadSeconds').toFixed(1)} s`,
      target: `≥ ${MIN_SHARE}, RSS < ${MAX_MEGABYTES} MB`,
      ok: median(speeds) >= MIN_SHARE && middle('rssMb') < MAX_MEGABYTES,
    });
  }
  return rows;
}

/** A new pair of processes, one with the entries and one without. */
async function heat({ name, path, start }, settings, headers) {
  const servers = [await start(settings, 0), await start(settings, ENTRIES)];
  const startMs = performance.now();
  await fetch(servers[1].url + path, { headers: headers[0] });
  const loadSeconds = (performance.now() - startMs) / 1000;
  const entrants = servers.map((server) => ({ name, path, server, headers }));
  const [none, full] = await race(ROUNDS, entrants);
  const [small, large] = await Promise.all(servers.map(({ usage }) => usage()));
  const [lean, held] = await Promise.all(servers.map(({ usage }) => usage({ collect: true })));
  await cleanUp();
  return {
    speeds: shares(full, none),
    rssMb: large.rssMb - small.rssMb,
    heapMb: held.heapMb - lean.heapMb,
    loadSeconds,
  };
}

/** A folder whose database has so many ended sessions, with ids as long as real ones. */
async function seeded(count) {
  const folder = scratchFolder();
  await gatehouse(folder, ['migrate']);
  const db = new Sqlite(databaseIn(folder));
  db.prepare(
    `WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < :count)
     INSERT INTO Invalidation (name, expiresAt)
     SELECT 'sid:' || hex(randomblob(18)), :expiresAt FROM numbers WHERE n <= :count`,
  ).run({ count, expiresAt: new Date(Date.now() + 3_600_000).toISOString() });
  db.close();
  return folder;
}
