// For `node --import`: makes a process tell its parent, when asked, what it has used.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

function collectGarbage() {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
}

process.on('message', ({ collect }) => {
  if (collect) collectGarbage();
  const { user, system } = process.cpuUsage();
  const { rss, heapUsed } = process.memoryUsage();
  process.send({
    cpuSeconds: (user + system) / 1e6,
    rssMb: rss / 1e6,
    heapMb: heapUsed / 1e6,
    peakMb: (process.resourceUsage().maxRSS * 1024) / 1e6,
  });
});
process.on('disconnect', () => process.exit(1));
process.channel.unref();
