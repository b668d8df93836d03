// Runs once, before any test.
import { transformFile } from '@swc/core';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { startShared } from './servers.js';

export default async function beforeAll() {
  const files = readdirSync('src', { recursive: true }).filter((name) => /\.\w+$/.test(name));
  await Promise.all(files.map(compile));
  if (process.env.SUITE === 'services') await startShared();
}

/** For the tests that start a process, which takes three times as long from TypeScript. */
async function compile(name) {
  const [from, to] = [join('src', name), join('.cache', name.replace(/\.ts$/, '.js'))];
  const { code } = name.endsWith('.ts')
    ? await transformFile(from, { jsc: { target: 'es2023' } })
    : { code: readFileSync(from) };
  // Another run may be reading it.
  if (existsSync(to) && readFileSync(to).equals(Buffer.from(code))) return;
  mkdirSync(dirname(to), { recursive: true });
  writeFileSync(to, code);
}
