// What `remove` and `init` both do to the clone.
import { runNode } from '../run.js';
import { changesBetween, readFiles, writeChanges } from './git.js';
import { writeLock } from './packages.js';
import { withoutLinks } from './prune.js';
import { originalFiles, readRecord } from './version.js';

/** Tells the owner's lines from Gatehouse's, by looking for them in the files that the clone got. */
export function ownersLines() {
  const original = originalFiles();
  const files = original && readFiles(original);
  const ownsReadme = Boolean(readRecord().init);
  // An earlier removal may have taken a link from the line, or changed the padding of its table.
  const wordsOf = (text = '') => withoutLinks(text).replaceAll(' ', '');
  return (path, line) => {
    if (path === 'README.md' && ownsReadme) return true;
    return Boolean(files) && !wordsOf(files.get(path)).includes(wordsOf(line));
  };
}

/** Changes the work tree from one set of files to the other, and writes what follows from them. */
export async function rewriteClone(before, after, { done, undo }) {
  process.on('exit', (status) => {
    if (status === 0) return;
    console.error('If your own code uses what was removed, change it and run: npm run generate');
    console.error(`To undo what was done: ${undo}`);
  });
  writeChanges(changesBetween(before, after));
  if (before.get('package.json') !== after.get('package.json')) writeLock();
  runNode(['scripts/setup.js', '--no-install']);
  runNode(['--import', 'tsx', 'scripts/generate.js']);
  console.error(`${done} Read the change with git diff, then commit it.`);

  const { lostBy, missingSqliteSql } = await import('../schema-diff.js');
  const lost = lostBy(await missingSqliteSql());
  if (lost.length === 0) return;
  console.error(`No database was touched. These tables are now unused: ${lost.join(', ')}.`);
  console.error('This drops them, with their data: npm run db:migrate -- --accept-data-loss');
}
