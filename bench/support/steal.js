// On a virtual machine, the host may give the cores to others. Linux counts that time as "steal".
import { existsSync, readFileSync } from 'node:fs';

const STAT = '/proc/stat';

function readTicks() {
  const [, ...ticks] = readFileSync(STAT, 'utf8').split(/\s+/, 9).map(Number);
  return { all: ticks.reduce((sum, each) => sum + each), stolen: ticks.at(-1) };
}

/** Returns a function that prints how much of the time since then was stolen. */
export function watchSteal() {
  if (!existsSync(STAT)) return () => {};
  const before = readTicks();
  return () => {
    const now = readTicks();
    const percent = Math.round((100 * (now.stolen - before.stolen)) / (now.all - before.all));
    if (percent > 0) console.log(`\nThe host gave ${percent}% of the cores' time to others.`);
  };
}
