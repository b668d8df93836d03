// Compiles src/ to dist/. npm also runs this after an install and before a pack, with --if-able.
import { chmodSync, cpSync, existsSync, rmSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { runNode } from './run.js';

const TSC = 'node_modules/typescript/bin/tsc';

if (process.argv.includes('--if-able')) {
  // An install without the development tools keeps the dist/ that it was given.
  if (!existsSync(TSC) || process.env.GATEHOUSE_SKIP_BUILD) process.exit(0);
  runNode(['scripts/setup.js', '--no-install']);
} else {
  runNode(['scripts/setup.js']);
}

rmSync('dist', { recursive: true, force: true });
runNode([TSC, '--project', 'tsconfig.build.json']);
cpSync('src', 'dist', {
  recursive: true,
  filter: (path) =>
    statSync(path).isDirectory() ? basename(path) !== 'test' : /\.(html|css|js|svg)$/.test(path),
});
chmodSync('dist/main.js', 0o755);
