// Merges the step from one set of Gatehouse's files to another into the clone. For `upgrade` those
// are two versions. For `add` they are one version, without a feature and with it.
import { writeFileSync } from 'node:fs';
import { fail, runNode } from '../run.js';
import { git, linesOf, readFiles, storeCommit } from './git.js';
import { mergeLocks, mergeManifests, packagesUsedBy, toJson } from './packages.js';
import { readRecord, RECORD } from './version.js';

/** Holds the clone's commit from before the merge, for as long as the merge is unfinished. */
export const BEFORE = 'refs/gatehouse/before';

export const UNDO = 'git reset --hard';

const LOCK = 'package-lock.json';

/** These follow from the other files, so they are written again and not merged. */
const GENERATED = [
  'openapi.yaml',
  '.env.example',
  LOCK,
  'prisma/migrations-postgresql/schema.snapshot',
];

/** The clone's files, with what has been staged. */
export const stagedFiles = () => readFiles(git(['write-tree']));

export function requireOwnRepository() {
  if (git(['rev-parse', '--show-prefix']))
    fail('This works only where the clone is the top folder of its git repository.');
}

/** From here on the work tree changes, so any failure must say how to go on or back. */
export function beginMerge() {
  git(['update-ref', BEFORE, 'HEAD']);
  sayHowToGoOn();
}

export function sayHowToGoOn() {
  process.on('exit', (status) => {
    if (status === 0) return;
    console.error('When you have put that right, finish with: npm run upgrade -- --continue');
    console.error(`To undo what was done: ${UNDO}`);
  });
}

/** `base` and `target` are each `{commit, files}`. The result is staged, conflicts as git's are. */
export function merge(base, target, record) {
  const ours = stagedFiles();
  const [from, to] = [new Map(base.files), new Map(target.files)];
  const ownsReadme = Boolean(readRecord().init);

  // What is in neither side, the merge leaves as it is. A file that is new in src/app/ does arrive.
  const isOwners = (path) =>
    (path.startsWith('src/app/') && (base.files.has(path) || ours.has(path))) ||
    (path === 'README.md' && ownsReadme);
  for (const files of [from, to])
    for (const path of files.keys())
      if (isOwners(path) || GENERATED.includes(path)) files.delete(path);

  const manifests = [from, ours, to].map((files) => JSON.parse(files.get('package.json')));
  const ownersFiles = new Map(
    [...ours].filter(([path]) => !base.files.has(path) || isOwners(path)),
  );
  const isRenamed = manifests[0].name !== manifests[1].name;
  const [oldManifest, newManifest] = mergeManifests(...manifests, {
    inUse: packagesUsedBy(ownersFiles, manifests[1]),
    ownersKeys: isRenamed ? ['name', 'version', 'description', 'license'] : [],
  });
  from.set('package.json', oldManifest);
  to.set('package.json', newManifest);

  // Picking a commit is a three-way merge with its parent as the base, and needs no shared history.
  const parent = storeCommit(from, { original: base.commit, message: 'Gatehouse before' });
  const step = storeCommit(to, { original: target.commit, message: 'Gatehouse', parent });
  // Where Gatehouse has moved a folder, git would otherwise move the owner's files along.
  const pick = ['-c', 'merge.directoryRenames=false', 'cherry-pick', '--no-commit', step];
  git(pick, { mayFail: () => conflicts().length > 0 });

  if (ours.has(LOCK) && target.files.has(LOCK))
    stage(LOCK, mergeLocks(JSON.parse(ours.get(LOCK)), JSON.parse(target.files.get(LOCK))));
  if (record) stage(RECORD, toJson({ ...readRecord(), ...record }));
}

export function stage(path, text) {
  writeFileSync(path, text);
  git(['add', path]);
}

export const conflicts = () => linesOf(git(['diff', '--name-only', '--diff-filter=U']));

/** Runs the last steps as the merged files have them, since only those fit the merged source. */
export function finishMerge() {
  const paths = conflicts();
  if (paths.length > 0) {
    const list = paths.map((path) => `  ${path}`).join('\n');
    fail(`You and Gatehouse changed the same lines. Edit these, and git add them:\n${list}`);
  }
  runNode(['scripts/clone/finish.js']);
}
