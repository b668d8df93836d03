import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, openSync } from 'node:fs';
import { afterTest, eventually } from '../support/scratch.js';

/** Node's arguments to run `script` with a `log` on standard output. */
function withLog(script) {
  const source = `
    import { createLog, standardOutput } from './.cache/core/platform/log.js';
    const log = createLog('info', await standardOutput(true));
    ${script}`;
  return ['--expose-gc', '--input-type=module', '--eval', source];
}

function runWithLog(script, stdout = 'pipe') {
  return spawnSync(process.execPath, withLog(script), {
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

describe('while nobody reads standard output', () => {
  const LINES = 20_000;

  /** Logs 20 MB, then reports its memory and runs until its input ends. */
  async function logUnread() {
    const script = `
      for (let count = 0; count < ${LINES}; count++) {
        log.info({ count }, 'é'.repeat(1000));
        if (count % 100 === 0) await new Promise(setImmediate);
      }
      gc();
      console.error(process.memoryUsage().heapUsed);
      process.stdin.resume().on('end', () => process.exit(0));`;
    const child = spawn(process.execPath, withLog(script));
    afterTest(() => child.kill('SIGKILL'));
    const [heapUsed] = await once(child.stderr, 'data');
    return { child, heapUsed: Number(String(heapUsed)) };
  }

  test('the process goes on in bounded memory, and can exit', async () => {
    const { child, heapUsed } = await logUnread();
    expect(heapUsed).toBeLessThan(20e6);
    child.stdin.end();
    expect(await once(child, 'exit')).toEqual([0, null]);
  });

  test('each line is later written whole and in order, or counted as dropped', async () => {
    const { child } = await logUnread();
    let output = '';
    child.stdout.setEncoding('utf8').on('data', (chunk) => (output += chunk));
    await eventually(() => expect(output.slice(-200)).toMatch(/"dropped":.*\n$/));
    const lines = output
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const notice = lines.pop();
    expect(notice).toMatchObject({ level: 'warn', dropped: LINES - lines.length });
    expect(lines.map(({ count }) => count)).toEqual([...lines.keys()]);
  });
});
