// Clones of what is committed, for the tests that use Gatehouse as its owner does.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { scratchFolder } from './scratch.js';

export const MINUTES = 60_000;

/** A clone that borrows this checkout's packages one by one, so what it writes beside them is its own. */
export function freshClone() {
  const cwd = scratchFolder();
  function attempt(line) {
    const { PATH, HOME } = process.env;
    const env = { PATH, HOME, npm_config_offline: 'true' };
    const options = { cwd, env, shell: true, encoding: 'utf8', timeout: 15 * MINUTES };
    const { status, stdout, stderr } = spawnSync(line, options);
    return { status, output: stdout + stderr };
  }
  function run(line) {
    const { status, output } = attempt(line);
    if (status !== 0) throw new Error(`${line}\nended with ${status}:\n${output}`);
    return output;
  }
  run(`git clone "${resolve()}" .`);
  mkdirSync(join(cwd, 'node_modules'));
  for (const name of readdirSync('node_modules').filter((name) => name !== '.cache')) {
    const path = `node_modules/${name}`;
    if (name.endsWith('.json')) cpSync(path, join(cwd, path));
    else symlinkSync(resolve(path), join(cwd, path), 'junction');
  }
  cpSync('src/core/platform/generated', join(cwd, 'src/core/platform/generated'), {
    recursive: true,
  });
  function write(path, text) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), text);
  }
  return { cwd, attempt, run, write, read: (path) => readFileSync(join(cwd, path), 'utf8') };
}
