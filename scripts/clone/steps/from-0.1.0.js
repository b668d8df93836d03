// Brings a clone of 0.1.0 into today's layout. See docs/from-0.1.0.md.
// Git cannot follow files that were joined and split. So this lays down the new ones, carries over
// what the owner added to the old ones, and lists every other edit.
import { appendFileSync, existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { git, readFiles, storeCommit, writeChanges } from '../git.js';
import { featuresIn, format, prune } from '../prune.js';

const TO_DO = 'src/app/from-0.1.0.md';
const [OLD_CLIENT, NEW_CLIENT] = ['src/platform/generated', 'src/core/platform/generated'];

/** All other files have stayed where they were, and are left to the merge that follows. */
const isReplaced = (path) =>
  /^(src|test|scripts|bench|docs)\/|^prisma\/[^/]+\.prisma$|^[^/]+\.md$|^\.env\.example$/.test(
    path,
  );

const only = (files, test) => new Map([...files].filter(([path]) => test(path)));

export default async function fromFirstRelease({ base, target }) {
  if (!base.files.has('src/app.ts')) return;
  // Loaded late, so that no other upgrade depends on the clone's TypeScript.
  const { CARRIERS, carryModels } = await import('./from-0.1.0/carry.js');
  const { importMover, placesOf } = await import('./from-0.1.0/imports.js');

  const ours = readFiles('HEAD');
  const absentFrom = (files) =>
    featuresIn(target.files).filter(
      (name) => ![...files.keys()].some((path) => new RegExp(`^src/\\w+/${name}/`).test(path)),
    );
  const added = absentFrom(base.files);
  const removed = absentFrom(ours).filter((name) => !added.includes(name));
  const old = only(base.files, isReplaced);
  const edits = await ownersEdits(old, ours, removed);
  const fresh = only(await prune(target.files, { features: [...added, ...removed] }), isReplaced);

  const ownPaths = [...ours.keys()].filter((path) => isReplaced(path) && !old.has(path));
  const homes = homesOf(ownPaths, target.files);
  const files = new Map(fresh);
  const toDo = [];
  const moveImports = importMover({ old, fresh, homes, toDo });

  for (const [path, home] of homes) {
    const text = ours.get(path);
    const moved = /\.[cm]?[jt]s$/.test(path) ? moveImports(text, path, home) : text;
    if (moved !== text) files.set(home, moved);
    if (path.startsWith('test/access/'))
      toDo.push(`\`${home}\` is not read. Use \`whoMayCall\` in a test: see docs/testing.md.`);
    if (home.startsWith('src/app/moved/'))
      toDo.push(`\`${path}\` is now \`${home}\`, since another file has its name.`);
  }

  let mayGuard = false;
  for (const [path, edit] of edits) {
    const carry = path.endsWith('.prisma') ? carryModels : CARRIERS[path];
    if (edit.after !== undefined && (await carry?.({ ...edit, path, files, moveImports })))
      continue;
    const places = placesOf(path, old, fresh).map((place) => `\`${place}\``);
    const fate = places.length > 0 ? `now in ${places.join(' or ')}` : 'gone';
    toDo.push(
      `\`${path}\` is ${fresh.has(path) ? 'replaced' : fate}. ` +
        `Your edit: \`git diff ${short(base.commit)} ${short('HEAD')} -- ${path}\``,
    );
    mayGuard ||= /^(src|prisma)\//.test(path);
  }
  if (toDo.length > 0) files.set(TO_DO, toDoPage(toDo));
  if (mayGuard) files.set('src/app/index.ts', withStop(files.get('src/app/index.ts')));

  const rewritten = [...files].filter(([path, text]) => text !== fresh.get(path));
  for (const entry of rewritten)
    if (/\.([cm]?[jt]s|md)$/.test(entry[0])) entry[1] = await format(...entry);

  // Git lays down the new files, and the owner's are renamed, so that pictures keep their bytes.
  writeChanges([...old.keys()].map((path) => [path, undefined]));
  for (const [path, home] of homes) if (path !== home) move(path, home);
  const tree = storeCommit(fresh, { original: target.commit, message: 'Gatehouse' });
  git(['checkout', tree, '--', '.']);
  writeChanges(rewritten);

  const unmoved = only(base.files, (path) => !isReplaced(path));
  ignoreNewClient(unmoved, ours);
  const isAdded = (path) => added.some((name) => path.startsWith(`src/features/${name}/`));
  base.files = new Map([...unmoved, ...only(target.files, (p) => isReplaced(p) && !isAdded(p))]);
  base.commit = target.commit;

  // At the end, where the long list of changed files does not bury it.
  process.on('exit', () => {
    if (toDo.length === 0) return console.error('All of your code has moved to src/app/.');
    console.error([`Not carried over, and listed in ${TO_DO}:`, ...toDo].join('\n  '));
    if (mayGuard) console.error('The server will not start until you have been through these.');
  });
}

const short = (commit) => git(['rev-parse', '--short', commit]);

/** Each file that the owner changed or deleted, leaving aside what `npm run remove` did. */
async function ownersEdits(old, ours, removed) {
  // Only the old `remove` knows what it did to the source. Its files are about to be replaced.
  writeChanges(only(old, (path) => path.startsWith('scripts/remove/')));
  const load = (name) => import(pathToFileURL(resolve('scripts/remove', name)));
  const { listedOnlyBy, WIRING } = await load('parts.js');
  const { pruneSource } = await load('source.js');
  const listed = (key) => listedOnlyBy(removed, key);
  const names = [...listed('settings'), ...listed('declarations')];
  const wasRemoved = (path) =>
    listed('files').includes(path) || path.split(/[/.+]/).some((part) => removed.includes(part));

  const edits = new Map();
  for (const [path, original] of old) {
    const after = ours.get(path);
    if (after === original || (after === undefined && wasRemoved(path))) continue;
    const isPruned = removed.length > 0 && after !== undefined;
    if (isPruned && /\.(md|example)$|account\.html$/.test(path) && addsNoWord(original, after))
      continue;
    const before =
      isPruned && WIRING.includes(path)
        ? await format(path, pruneSource(original, path, names))
        : original;
    if (before !== after) edits.set(path, { before, after, goneModels: listed('models') });
  }
  return edits;
}

function addsNoWord(before, after) {
  const [had, has] = [before, after].map((text) => text.match(/\w+/g) ?? []);
  let position = 0;
  return has.every((word) => (position = had.indexOf(word, position) + 1) > 0);
}

/** Where each file of the owner's goes. A page stays, since it is served from its folder. */
function homesOf(paths, gatehouse) {
  const homes = new Map();
  for (const path of paths) {
    const home = path
      .replace(/^(?!src\/features\/pages\/ui\/)(src\/features|src|prisma)\//, 'src/app/')
      .replace(/^test\/(features\/)?/, 'src/app/test/');
    const isTaken = gatehouse.has(home) || [...homes.values()].includes(home);
    homes.set(path, isTaken ? `src/app/moved/${path}` : home);
  }
  return homes;
}

function move(from, to) {
  mkdirSync(dirname(to), { recursive: true });
  renameSync(from, to);
  // This takes away the folders that are left empty.
  writeChanges([[from, undefined]]);
}

/** Prisma's client is generated in another folder. The old one would fail `npm run check`. */
function ignoreNewClient(base, ours) {
  rmSync(OLD_CLIENT, { recursive: true, force: true });
  writeChanges([[OLD_CLIENT, undefined]]);
  // On both sides of the merge, or a line that the owner added below it would be a conflict.
  for (const path of ['.gitignore', '.dockerignore'].filter(existsSync)) {
    base.set(path, base.get(path).replace(OLD_CLIENT, NEW_CLIENT));
    writeChanges([[path, ours.get(path).replace(OLD_CLIENT, NEW_CLIENT)]]);
  }
  // An undo brings the old .gitignore back, and must not leave the new client as a change.
  const exclude = git(['rev-parse', '--git-path', 'info/exclude']);
  mkdirSync(dirname(exclude), { recursive: true });
  appendFileSync(exclude, `\n/${NEW_CLIENT}/\n`);
}

const toDoPage = (items) => `# Left to do after the upgrade from 0.1.0

docs/from-0.1.0.md says where each kind of edit belongs. Delete this page when you are done.

${items.map((item) => `- ${item}`).join('\n')}
`;

/** Any edit of the source may have been a guard, so nothing is served until the owner has looked. */
const withStop = (declaration) =>
  declaration.replace(/^import /m, "import { SetupError } from '../kit/errors.js';\n$&").replace(
    'defineApp({',
    `$&
    // An edit that the upgrade could not carry over may have been a guard.
    commands() {
      throw new SetupError('Go through ${TO_DO}, then delete commands() in src/app/index.ts.');
    },`,
  );
