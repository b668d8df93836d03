import { CONTENDERS } from './support/contenders.js';
import { cleanUp } from './support/gatehouse.js';
import { race, startContender } from './support/load.js';
import { median, shares, whole, withSpread } from './support/measure.js';
import { DISTINCT, newIssuer } from './support/tokens.js';

export const title = "guarded requests per second of the server's CPU time, against bare Express";

// Two processes of the same server differ by several percent, so each heat starts new ones.
const HEATS = 4;
const ROUNDS = 2;
const NAMES = Object.keys(CONTENDERS);
const TARGETS = {
  'Gatehouse guard': (algorithm, count) => (count === 1 ? 0.9 : algorithm === 'HS256' && 0.65),
  'Gatehouse app': (_algorithm, count) => count === 1 && 0.6,
};

// The guard has to beat every peer that is set up as its README says. The app has to beat the one
// that also has headers and a log.
const RIVALS = {
  'Gatehouse guard': NAMES.filter((name) => !/^(bare|empty|Gatehouse)|KeyObject/.test(name)),
  'Gatehouse app': ['passport-jwt, full stack'],
};

export async function run() {
  const rows = [];
  for (const algorithm of ['HS256', 'RS256']) {
    const issuer = newIssuer(algorithm);
    const columns = [1, DISTINCT].map((count) => ({
      count,
      bearers: issuer.bearers(count),
      cookies: issuer.cookies(count),
      results: NAMES.map(() => []),
    }));

    for (let heat = 0; heat < HEATS; heat++) {
      const servers = [];
      for (const name of NAMES) servers.push(await startContender(name, issuer.settings));
      for (const { bearers, cookies, results } of columns) {
        const entrants = NAMES.map((name, index) => ({
          name,
          server: servers[index],
          headers: name === 'better-auth' ? cookies : bearers,
        }));
        const raced = await race(ROUNDS, entrants);
        raced.forEach((rounds, index) => results[index].push(...rounds));
      }
      await cleanUp();
    }
    rows.push(...columns.flatMap(({ count, results }) => rowsOf(algorithm, count, results)));
  }
  return rows;
}

function rowsOf(algorithm, count, results) {
  const [bare] = results;
  const shareOf = (name) => median(shares(results[NAMES.indexOf(name)], bare));

  return NAMES.map((name, index) => {
    const rounds = results[index];
    const row = {
      tokens: `${whole(count)} ${algorithm}`,
      server: name,
      'per CPU second': whole(median(rounds.map(({ perCpuSecond }) => perCpuSecond))),
      share: withSpread(shares(rounds, bare)),
      'share by the clock': withSpread(shares(rounds, bare, 'perSecond')),
    };
    if (!RIVALS[name]) return row;
    const target = TARGETS[name](algorithm, count) || 0;
    const isAhead = RIVALS[name].every((rival) => shareOf(name) > shareOf(rival));
    return {
      ...row,
      target: target ? `ahead, ≥ ${target.toFixed(2)}` : 'ahead',
      ok: isAhead && shareOf(name) >= target,
    };
  });
}
