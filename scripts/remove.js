// Takes optional features and examples out of the source: npm run remove -- totp library
import { Argument, program } from 'commander';
import { spawnSync } from 'node:child_process';
import {
  copyFileSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import * as prettier from 'prettier';
import { pruneEnvExample, prunePage } from './remove/docs.js';
import { foldersOf, listedOnlyBy, PARTS, presentParts, WIRING } from './remove/parts.js';
import { pruneSource } from './remove/source.js';
import { fail, runNode, runNpm, runPrisma } from './run.js';
import { lostBy, missingSqliteSql } from './schema-diff.js';

const { all } = program
  .name('npm run remove --')
  .description('Removes parts from the source, and touches no database. See docs/trimming.md.')
  .addArgument(new Argument('[parts...]', 'what to remove').choices(PARTS))
  .option('--all', 'remove them all, which leaves the core')
  .showHelpAfterError('Add --help to see how it is used.')
  .parse()
  .opts();
if (!all && program.args.length === 0) program.error('Name the parts to remove, or add --all.');
if (git('status', '--porcelain'))
  fail('Commit or stash your changes first, so that git can undo this.');

const parts = presentParts().filter((part) => all || program.args.includes(part));
if (parts.length === 0) {
  console.error('That is removed already.');
  process.exit(0);
}

const tracked = git('ls-files', '-z').split('\0');
const listed = (key) => listedOnlyBy(parts, key);
const [sections, settings, models] = ['sections', 'settings', 'models'].map(listed);
const files = [...parts.flatMap(filesNamedAfter), ...listed('files')];

process.on('exit', (status) => status && console.error('To undo what was done: git restore .'));
removePackages(listed('packages'), listed('scripts'));
for (const file of files) rmSync(file, { recursive: true, force: true });

await edit(WIRING, (text, path) =>
  pruneSource(text, path, [...settings, ...listed('declarations')]),
);
await edit(['src/features/pages/ui/account.html'], withoutCards);
await edit(trackedLike(/\.prisma$/), withoutRelations);
await edit(trackedLike(/\.md$/), (text, page) =>
  prunePage(text, page, { files, sections, settings }),
);
await edit(['.env.example'], (text) => pruneEnvExample(text, settings));
if (models.length > 0) runPrisma(['format']);
runNode(['scripts/setup.js', '--no-install']);
runNode(['--import', 'tsx', 'scripts/openapi.js']);

console.error(`Removed ${parts.join(', ')}. Read the change with git diff, then commit it.`);
const lost = lostBy(await missingSqliteSql());
if (lost.length > 0) {
  console.error(`No database was touched. These tables are now unused: ${lost.join(', ')}.`);
  console.error('This drops them, with their data: npm run db:migrate -- --accept-data-loss');
}

function git(...args) {
  const { status, stdout } = spawnSync('git', args, { encoding: 'utf8' });
  return status === 0 ? stdout : fail('This needs git and a repository, so that it can be undone.');
}

function trackedLike(pattern) {
  return tracked.filter((path) => pattern.test(path));
}

/** A test called `a+b.test.ts` needs both parts. */
function filesNamedAfter(part) {
  const tests = trackedLike(/^test\/(access|browser|commands|examples|features|services)\//).filter(
    (path) => basename(path).split('.')[0].split('+').includes(part),
  );
  return [...foldersOf(part), `prisma/${part}.prisma`, `docs/${part}.md`, ...tests];
}

/** Changes those of the files that exist, and formats them. */
async function edit(paths, change) {
  for (const path of paths.filter(existsSync)) {
    const text = readFileSync(path, 'utf8').replaceAll('\r\n', '\n');
    const changed = change(text, path);
    if (changed === text) continue;
    const { inferredParser: parser } = await prettier.getFileInfo(path);
    const options = { ...(await prettier.resolveConfig(path)), parser };
    writeFileSync(path, parser ? await prettier.format(changed, options) : changed);
  }
}

function withoutRelations(schema) {
  return schema.replace(/^ +\w+ +(\w+).*\n/gm, (field, type) =>
    models.includes(type) ? '' : field,
  );
}

function withoutCards(html) {
  return html.replace(/ *<section id="(\w+)".*?<\/section>\n/gs, (card, id) =>
    files.includes(`src/features/pages/ui/sections/${id}.js`) ? '' : card,
  );
}

/** On copies, so that node_modules stays as it is while this runs from it. */
function removePackages(packages, scripts) {
  const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
  for (const name of scripts) delete manifest.scripts[name];
  writeFileSync('package.json', `${JSON.stringify(manifest, null, 2)}\n`);
  if (packages.length === 0) return;

  const folder = mkdtempSync(join(tmpdir(), 'gatehouse-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  const manifests = ['package.json', 'package-lock.json'];
  for (const file of [...manifests, '.npmrc'].filter(existsSync))
    copyFileSync(file, join(folder, file));
  runNpm([
    ...['uninstall', ...packages, '--prefix', folder, '--loglevel=error'],
    ...['--package-lock-only', '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund'],
  ]);
  for (const file of manifests) copyFileSync(join(folder, file), file);
}
