// Runs the linter, the compiler and the formatter side by side, and compares the generated files
// with the source. Each keeps what it has learnt in .cache/check, which you may delete.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { digestOf, filesIn } from './digest.js';
import { runNode } from './run.js';

const CACHE = '.cache/check';

/**
 * When a `declare module` changes, the compiler does not look again at every file that uses what
 * was merged. So it starts afresh then.
 */
function compilerCache() {
  const merges = (path) => readFileSync(path, 'utf8').includes('declare module');
  const name = `${digestOf(filesIn('src', /\.ts$/).filter(merges))}.tsbuildinfo`;
  for (const old of readdirSync(CACHE))
    if (old.endsWith('.tsbuildinfo') && old !== name) rmSync(`${CACHE}/${old}`);
  return `${CACHE}/${name}`;
}

/** Prints the output in one piece, so that those of two checks do not mix. */
function check(name, script, args) {
  const command = [`node_modules/${script}`, ...args];
  execFile(process.execPath, command, { maxBuffer: Infinity }, (error, stdout, stderr) => {
    process.stdout.write(`${stdout}${stderr}${name}: ${error ? 'FAILED' : 'ok'}\n`);
    if (error) process.exitCode = 1;
  });
}

const cached = (name) => [
  '--cache',
  '--cache-strategy=content',
  `--cache-location=${CACHE}/${name}`,
];

runNode(['scripts/setup.js']);
mkdirSync(CACHE, { recursive: true });

check('Linter', 'eslint/bin/eslint.js', ['.', ...cached('eslint')]);
check('Types', 'typescript/bin/tsc', ['--incremental', '--tsBuildInfoFile', compilerCache()]);
check('Format', 'prettier/bin/prettier.cjs', [
  '--check',
  '.',
  '--log-level=warn',
  ...cached('prettier'),
]);
check('Generated files', 'tsx/dist/cli.mjs', ['scripts/generate.js', '--check']);
