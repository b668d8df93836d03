// Brings a newer Gatehouse into the clone in the current folder. See docs/upgrading.md.
// It imports no package, so that it also runs from outside, in a clone that has no such script.
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { isAncestor, lookUp, readFiles, requireCleanWorkTree, writeChanges } from './clone/git.js';
import { BEFORE, finishMerge, requireOwnRepository, sayHowToGoOn } from './clone/merge.js';
import { fetched, fetchSource, findBase, RECORD } from './clone/version.js';
import { fail, runNode, scratchFolder } from './run.js';

const USAGE = `Usage: npm run upgrade -- [options]

  --from GIT_URL_OR_PATH  where Gatehouse is (default: as last time, or the remote "origin")
  --to REF                its tag, branch or commit to upgrade to (default: its newest)
  --base REF              the version that this clone has, where that cannot be found
  --continue              finish an upgrade that stopped, as at a conflict`;

const APPLY = 'scripts/clone/apply-upgrade.js';

const flags = readFlags();
if (flags.help) console.log(USAGE);
else if (flags.continue) resume();
else upgrade();

function upgrade() {
  requireCleanWorkTree();
  requireOwnRepository();
  const source = fetchSource(flags.from ?? outsideCheckout());
  const find = (ref) => fetched(ref) ?? fail(`The source has no tag, branch or commit '${ref}'.`);

  const target = find(flags.to ?? 'HEAD');
  const files = readFiles(target);
  if (files.has(RECORD)) fail('The source is an app, not Gatehouse. Say where that is: --from URL');
  const base = flags.base ? find(flags.base) : findBase(target);
  if (!base) fail('Say which tag or commit of Gatehouse this clone has: --base REF');
  if (base !== target && isAncestor(target, base))
    fail('That version is older than this clone, and migrations cannot be taken back.');
  if (!files.has(APPLY)) fail('The source is no Gatehouse that can be upgraded to.');

  // The new version does the merge, because only it knows what its changes need. Clones of every
  // age call it like this, so the file's name and its arguments must stay.
  const folder = scratchFolder();
  const scripts = [...files].filter(([path]) => /^(scripts\/|package\.json$)/.test(path));
  writeChanges(scripts.map(([path, text]) => [join(folder, path), text]));
  runNode([join(folder, APPLY), base, target, source]);
}

function resume() {
  if (!lookUp(BEFORE)) fail('No upgrade is under way.');
  sayHowToGoOn();
  finishMerge();
}

/** Run from another checkout of Gatehouse, that checkout is the source. */
function outsideCheckout() {
  const checkout = dirname(dirname(fileURLToPath(import.meta.url)));
  return checkout === process.cwd() ? undefined : checkout;
}

function readFlags() {
  const [text, toggle] = [{ type: 'string' }, { type: 'boolean' }];
  const options = { from: text, to: text, base: text, continue: toggle, help: toggle };
  try {
    return parseArgs({ options }).values;
  } catch (error) {
    fail(`${error.message}\n\n${USAGE}`);
  }
}
