import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MAIN, scratchFolder, start } from './support/gatehouse.js';
import { startContender } from './support/load.js';
import { goalCell, mb, median, whole } from './support/measure.js';
import { sendInTurn } from './support/send.js';
import { DISTINCT, newIssuer } from './support/tokens.js';

export const title = 'the start, the memory at rest, and the memory that tokens take';

/** Release 0.1.0, which had fewer features. */
const BASELINE = '8b93bf8';
const MAX_RATIO = 1.15;
const MAX_TOKEN_MEGABYTES = 50;
// With those before them, more than the cache holds.
const MORE_TOKENS = 50_000;

export async function run({ quick }) {
  // V8 gives back some 20 MB within two idle minutes, so both are read well before that, or after.
  const [starts, idleSeconds] = quick ? [3, 15] : [21, 150];
  const programs = [MAIN, buildBaseline()]
    .filter(Boolean)
    .map((main) => ({ main, folder: scratchFolder(), starts: [] }));

  // The first start migrates and makes the secrets, and is left out.
  for (let count = 0; count <= starts; count++) {
    for (const program of programs) {
      await program.server?.stop();
      const started = await timeStart(program);
      if (count > 0) program.starts.push(started);
    }
  }
  // The servers rest while the tokens are measured.
  const [tokenRows] = await Promise.all([measureTokens(quick), sleep(idleSeconds * 1000)]);
  const atRest = await Promise.all(programs.map(({ server }) => server.usage()));
  const middles = (name) => programs.map(({ starts }) => median(starts.map((each) => each[name])));
  const seconds = (value) => `${value.toFixed(2)} s`;

  return [
    compare('first answer', middles('seconds'), seconds),
    compare('CPU time until then', middles('cpuSeconds'), seconds),
    compare(
      'RSS at rest',
      atRest.map(({ rssMb }) => rssMb),
      mb,
    ),
    ...tokenRows,
  ];
}

function compare(figure, [value, baseline], format) {
  if (baseline === undefined) return { figure, value: format(value) };
  const ratio = value / baseline;
  return {
    figure,
    value: format(value),
    [BASELINE]: format(baseline),
    ratio: ratio.toFixed(2),
    goal: goalCell(`≤ ${MAX_RATIO}`, ratio <= MAX_RATIO),
  };
}

async function timeStart(program) {
  const startMs = performance.now();
  program.server = await start([program.main, 'serve'], {}, program.folder);
  await sendInTurn(`${program.server.url}/ready`, 1, () => ({}));
  return { seconds: (performance.now() - startMs) / 1000, ...(await program.server.usage()) };
}

/** Builds that commit once, with today's packages, and gives its main.js. */
function buildBaseline() {
  const folder = resolve(`.cache/bench-${BASELINE}`);
  const main = `${folder}/dist/main.js`;
  if (existsSync(main)) return main;
  try {
    const input = execFileSync('git', ['archive', BASELINE], { maxBuffer: 1e8, stdio: 'pipe' });
    mkdirSync(folder, { recursive: true });
    execFileSync('tar', ['-x'], { cwd: folder, input });
    symlinkSync(resolve('node_modules'), `${folder}/node_modules`, 'junction');
    execFileSync(process.execPath, ['scripts/build.js', '--if-able'], {
      cwd: folder,
      stdio: 'pipe',
    });
    return main;
  } catch (error) {
    rmSync(folder, { recursive: true, force: true });
    console.error(`${BASELINE} cannot be built here, so it is not compared. ${error.message}`);
    return undefined;
  }
}

/** How much more a guard holds than with one token: with many, and then with more than it caches. */
async function measureTokens(quick) {
  const { settings, bearers } = newIssuer('HS256');
  const server = await startContender('Gatehouse guard', settings);
  async function usageAfter(headers, requests) {
    let sent = 0;
    const next = () => headers[sent++ % headers.length];
    await Promise.all(
      Array.from({ length: 10 }, () => sendInTurn(`${server.url}/hello`, requests / 10, next)),
    );
    return server.usage({ collect: true });
  }

  const one = await usageAfter(bearers(1), 10_000);
  const rows = [];
  let live = 0;
  for (const count of quick ? [DISTINCT] : [DISTINCT, MORE_TOKENS]) {
    live += count;
    const { heapMb, rssMb } = await usageAfter(bearers(count), 3 * count);
    rows.push({
      figure: `${whole(live)} live tokens`,
      value: `${mb(heapMb - one.heapMb)} more live heap, ${mb(rssMb - one.rssMb)} more RSS`,
      ...(live === DISTINCT && {
        goal: goalCell(
          `heap < ${MAX_TOKEN_MEGABYTES} MB`,
          heapMb - one.heapMb < MAX_TOKEN_MEGABYTES,
        ),
      }),
    });
  }
  return rows;
}
