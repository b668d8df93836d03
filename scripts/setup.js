// Makes a clone ready to run, doing only what is missing or out of date. With --env, also writes .env.
import { createHash } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { runNode, runPrisma } from './run.js';
import { joined, readSchema } from './schema.js';

const GENERATED = 'src/platform/generated';

function install() {
  if (!process.env.npm_execpath) throw new Error('Packages are missing. Run: npm install');
  const prefix = dirname(dirname(process.execPath));
  const hasHeaders = existsSync(join(prefix, 'include/node/node.h'));
  runNode([process.env.npm_execpath, 'install', '--include=dev', '--no-audit', '--no-fund'], {
    GATEHOUSE_SKIP_BUILD: '1',
    // Where no prebuilt SQLite can be downloaded it is compiled, and Node's headers can't be either.
    ...(hasHeaders && { npm_config_nodedir: prefix }),
  });
}

function isInstalled() {
  // npm writes this file last, so an install that was cut off doesn't count.
  if (!existsSync('node_modules/.package-lock.json')) return false;
  const installed = readJson('node_modules/.package-lock.json').packages;
  return Object.entries(readJson('package-lock.json').packages).every(
    ([path, { version, optional }]) => !path || optional || installed[path]?.version === version,
  );
}

function generateClient() {
  const digest = createHash('sha256')
    .update(readFileSync('node_modules/prisma/package.json') + joined(readSchema()))
    .digest('hex');
  const stamp = `${GENERATED}/.digest`;
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return;
  runPrisma(['generate']);

  // Of PostgreSQL's client only one file differs, the one that names the query compiler.
  const scratch = 'node_modules/.cache/gatehouse';
  mkdirSync(scratch, { recursive: true });
  writeFileSync(
    `${scratch}/schema.prisma`,
    joined(readSchema('postgresql')).replace(`../${GENERATED}`, './client'),
  );
  runPrisma(['generate', '--schema', `${scratch}/schema.prisma`]);
  copyFileSync(`${scratch}/client/internal/class.ts`, `${GENERATED}/internal/class-postgresql.ts`);
  writeFileSync(stamp, digest);
}

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

if (!process.argv.includes('--no-install') && !isInstalled()) install();
generateClient();
if (process.argv.includes('--env') && !existsSync('.env')) {
  // The server fills in the empty secrets when it starts.
  writeFileSync('.env', readFileSync('.env.example'), { flag: 'wx', mode: 0o600 });
}
