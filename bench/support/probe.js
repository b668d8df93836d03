// For `node --import`: makes a process tell its parent, when asked, what it has used.
import { existsSync, readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

function collectGarbage() {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
}

/** On Linux, `maxRSS` starts at the size of the parent process, which may be the larger one. */
function peakKib() {
  if (!existsSync('/proc/self/status')) return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]);
}

process.on('message', ({ collect }) => {
  if (collect) collectGarbage();
  const { user, system } = process.cpuUsage();
  const { rss, heapUsed } = process.memoryUsage();
  process.send({
    cpuSeconds: (user + system) / 1e6,
    rssMb: rss / 1e6,
    heapMb: heapUsed / 1e6,
    peakMb: (peakKib() * 1024) / 1e6,
  });
});
process.on('disconnect', () => process.exit(1));
process.channel.unref();
