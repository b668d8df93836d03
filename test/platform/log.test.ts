import { spawnSync } from 'node:child_process';
import { existsSync, openSync } from 'node:fs';

/** Runs `script` with a `log` on standard output. */
function runWithLog(script, stdout = 'pipe') {
  const source = `
    import { createLog, standardOutput } from './.cache/platform/log.js';
    const log = createLog('info', await standardOutput(true));
    ${script}`;
  const flags = ['--expose-gc', '--input-type=module', '--eval', source];
  return spawnSync(process.execPath, flags, {
    stdio: ['ignore', stdout, 'pipe'],
    encoding: 'utf8',
  });
}

test.each(['process.exit(0)', 'throw new Error()'])('no line is lost to %s', (ending) => {
  const { stdout } = runWithLog(`log.info('one'); log.info('two'); ${ending}`);
  const lines = stdout.trim().split('\n');
  expect(lines.map((line) => JSON.parse(line).msg)).toEqual(['one', 'two']);
});

const testOnLinux = existsSync('/dev/full') ? test : test.skip;

testOnLinux('a full disk under the log neither ends the process nor fills its memory', () => {
  const script = `
    for (let count = 0; count < 1000; count++) {
      log.info('x'.repeat(50_000));
      await new Promise(setImmediate);
    }
    gc();
    console.error(process.memoryUsage().heapUsed);`;
  const { status, stderr } = runWithLog(script, openSync('/dev/full', 'w'));
  expect(status).toBe(0);
  expect(Number(stderr)).toBeLessThan(30e6);
});
