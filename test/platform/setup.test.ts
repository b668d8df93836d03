import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import semver from 'semver';
import { parse } from 'yaml';
import { launch } from '../support/process.js';
import { scratchFolder } from '../support/scratch.js';

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));
const { engines, allowScripts } = readJson('package.json');
const SETUP = resolve('scripts/setup.js');

/** A project with nothing installed. Its own install script reports who ran it, and stops there. */
function emptyProject(manifest) {
  const cwd = scratchFolder();
  const preinstall = `node -e "console.log('installed by', process.env.npm_execpath); process.exit(7)"`;
  writeFileSync(
    join(cwd, 'package.json'),
    JSON.stringify({ scripts: { preinstall }, ...manifest }),
  );
  return cwd;
}

test('every package that the server needs runs on the oldest Node.js of each line in engines', () => {
  const oldest = engines.node.split('||').map((range) => semver.minVersion(range).version);
  const unfit = Object.entries(readJson('package-lock.json').packages)
    .filter(([, { dev, devOptional }]) => !dev && !devOptional)
    .filter(([, found]) =>
      oldest.some((node) => !semver.satisfies(node, found.engines?.node ?? '*')),
    );
  expect(unfit.map(([path]) => path)).toEqual([]);
  for (const node of ['21.7.0', '22.11.0', '23.11.0'])
    expect(semver.satisfies(node, engines.node)).toBe(false);
});

test.each(['20.18.3', '20.19.0', '21.7.0', '22.11.0', '22.12.0', '23.11.0', '24.0.0', '26.1.0'])(
  'the scripts stop on Node.js %s exactly if engines excludes it',
  async (node) => {
    const cwd = emptyProject({ engines, dependencies: { express: '*' } });
    writeFileSync(join(cwd, 'yarn.lock'), '');
    const pretend = `data:text/javascript,Object.defineProperty(process.versions, 'node', { value: '${node}' })`;
    expect(await launch(['--import', pretend, SETUP], { cwd }).exited).toMatchObject({
      status: 1,
      stderr: semver.satisfies(node, engines.node)
        ? 'Packages are missing. Run: yarn install\n'
        : `This is Node.js ${node}. Install a version that fits ${engines.node}.\n`,
    });
  },
);

test.each(['pnpm.cjs', 'yarn.js', 'bun'])(
  'under %s, a fresh clone is installed by npm',
  async (name) => {
    const cwd = emptyProject();
    const env = {
      npm_execpath: join(cwd, name),
      npm_config_cache: cwd,
      npm_config_offline: 'true',
    };
    const { stdout } = await launch([SETUP], { cwd, env }).exited;
    expect(stdout).toMatch(/^installed by .*npm-cli\.js$/m);
  },
);

test('pnpm may run the same install scripts as npm', () => {
  const { allowBuilds } = parse(readFileSync('pnpm-workspace.yaml', 'utf8'));
  expect(allowBuilds).toMatchObject(allowScripts);
});
