// Throwaway PostgreSQL and Redis servers, from the programs that are installed here.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';

const DEBIAN = '/usr/lib/postgresql';

export function findProgram(name, packageName) {
  const versions = existsSync(DEBIAN)
    ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, 'bin'))
    : [];
  const path = [...process.env.PATH.split(delimiter), ...versions, '/usr/sbin']
    .map((folder) => join(folder, name))
    .find(existsSync);
  if (path) return path;
  throw new Error(
    `These tests need ${name}. Install the package ${packageName}, or put it on the PATH.`,
  );
}

async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A program that can be stopped and started again. It is up once it has printed `ready`. */
async function run(program, args, options, ready) {
  let child;
  async function start() {
    child = spawn(program, args, options);
    let output = '';
    await new Promise((resolve, reject) => {
      const listen = (chunk) => (output = output.slice(-2000) + chunk).includes(ready) && resolve();
      [child.stdout, child.stderr].forEach((stream) => stream.on('data', listen));
      child.on('exit', () => reject(new Error(`${program} did not start:\n${output}`)));
    });
  }
  const stop = async () => child.exitCode === null && child.kill('SIGINT') && once(child, 'exit');
  await start();
  return { start, stop, remove: () => stop().then(() => rmSync(options.cwd, { recursive: true })) };
}

export async function startPostgresql() {
  const cwd = mkdtempSync(join(tmpdir(), 'gatehouse-postgresql-'));
  // It refuses to run as root.
  const user = process.getuid?.() === 0 ? { uid: 65_534, gid: 65_534 } : {};
  if (user.uid) chownSync(cwd, user.uid, user.gid);
  // A locale that sorts unlike SQLite, as most real servers have.
  const init = [
    '-D',
    '.',
    '-U',
    'gatehouse',
    '-A',
    'trust',
    '-E',
    'UTF8',
    '--locale=C',
    '--locale-provider=icu',
    '--icu-locale=en',
    '--no-sync',
  ];
  execFileSync(findProgram('initdb', 'postgresql'), init, { cwd, ...user, stdio: 'pipe' });
  const port = await freePort();
  const args = ['-D', '.', '-h', '127.0.0.1', '-p', port, '-k', '', '-F', '-N', '200'];
  const server = await run(
    findProgram('postgres', 'postgresql'),
    args,
    { cwd, ...user },
    'ready to accept',
  );
  return { ...server, url: `postgresql://gatehouse@127.0.0.1:${port}/postgres` };
}

export async function startRedis() {
  const program = findProgram('redis-server', 'redis-server');
  const [cwd, port] = [mkdtempSync(join(tmpdir(), 'gatehouse-redis-')), await freePort()];
  const server = await run(
    program,
    ['--bind', '127.0.0.1', '--port', port, '--save', ''],
    { cwd },
    'Ready to accept',
  );
  return { ...server, url: `redis://127.0.0.1:${port}` };
}

/** For `npm run test:services`: one pair that all tests share. */
export async function startShared() {
  findProgram('redis-server', 'redis-server');
  const [postgresql, redis] = (globalThis.servers = [await startPostgresql(), await startRedis()]);
  Object.assign(process.env, { TEST_POSTGRESQL_URL: postgresql.url, TEST_REDIS_URL: redis.url });
}
