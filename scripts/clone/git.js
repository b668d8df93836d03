// What remove, init, add and upgrade ask of git. "Files" are a Map from each path to its text.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fail, scratchFolder } from '../run.js';

function spawnGit(args, { env, ...options } = {}) {
  const settings = { encoding: 'utf8', maxBuffer: Infinity, env: { ...process.env, ...env } };
  return spawnSync('git', args, { ...settings, ...options });
}

/** What git printed, or undefined if it failed. */
export function tryGit(...args) {
  const { status, stdout } = spawnGit(args);
  return status === 0 ? stdout.trim() : undefined;
}

/** What git printed. If it fails, so does this process, with git's own words. */
export function git(args, { mayFail, ...options } = {}) {
  const { status, stdout, stderr, error } = spawnGit(args, options);
  if (status !== 0 && !mayFail?.())
    fail(`git failed: ${error?.message ?? stderr.toString().trim()}`);
  return typeof stdout === 'string' ? stdout.trim() : stdout;
}

export const linesOf = (text = '') => text.split('\n').filter(Boolean);

/** The id of the commit or tree that this name stands for, if the repository has it. */
export const lookUp = (name, type = 'commit') =>
  name && tryGit('rev-parse', '--verify', '--quiet', '--end-of-options', `${name}^{${type}}`);

export const isAncestor = (older, newer) =>
  tryGit('merge-base', '--is-ancestor', older, newer) !== undefined;

export function requireCleanWorkTree() {
  const changes = tryGit('status', '--porcelain', '--untracked-files=normal');
  if (changes === undefined) fail('This needs git and a repository, so that it can be undone.');
  if (changes) fail('Commit or stash your changes first, so that git can undo this.');
}

/** The files of a commit or a tree. */
export function readFiles(tree) {
  const entries = [...git(['ls-tree', '-r', '-z', tree]).matchAll(/\d+ blob (\w+)\t([^\0]+)\0/g)];
  const input = Buffer.from(entries.map(([, id]) => `${id}\n`).join(''));
  // For each file, git prints a line with its size, then its bytes and a line break.
  const output = git(['cat-file', '--batch=%(objectsize)'], { input, encoding: 'buffer' });
  const files = new Map();
  let position = 0;
  for (const [, , path] of entries) {
    const start = output.indexOf('\n', position) + 1;
    const end = start + Number(output.toString('utf8', position, start));
    files.set(path, output.toString('utf8', start, end));
    position = end + 1;
  }
  return files;
}

/** Each path that differs, with its new text, which is undefined for a deleted file. */
export const changesBetween = (before, after) =>
  [...new Set([...before.keys(), ...after.keys()])]
    .filter((path) => before.get(path) !== after.get(path))
    .map((path) => [path, after.get(path)]);

/** Makes these changes in the work tree. */
export function writeChanges(changes) {
  for (const [path, text] of changes) {
    if (text === undefined) {
      rmSync(path, { force: true });
      removeIfEmpty(dirname(path));
    } else {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text);
    }
  }
}

function removeIfEmpty(folder) {
  if (!existsSync(folder) || readdirSync(folder).length > 0) return;
  rmdirSync(folder);
  removeIfEmpty(dirname(folder));
}

/**
 * Stores a commit on no branch, with these files. What they share with `original` is taken from
 * there, so that a picture keeps its bytes and a program stays executable.
 */
export function storeCommit(files, { original, message, parent }) {
  const env = { GIT_INDEX_FILE: join(scratchFolder(), 'index') };
  for (const role of ['AUTHOR', 'COMMITTER']) {
    env[`GIT_${role}_NAME`] = 'Gatehouse';
    env[`GIT_${role}_EMAIL`] = 'gatehouse@localhost';
  }
  const entries = changesBetween(readFiles(original), files).map(([path, input]) =>
    input === undefined
      ? `0 ${'0'.repeat(original.length)}\t${path}\0`
      : `100644 ${git(['hash-object', '-w', '--stdin'], { input })}\t${path}\0`,
  );
  git(['read-tree', original], { env });
  git(['update-index', '-z', '--index-info'], { env, input: entries.join('') });
  const tree = git(['write-tree'], { env });
  const parents = parent ? ['-p', parent] : [];
  return git(['commit-tree', '--no-gpg-sign', '-m', message, ...parents, tree], { env });
}
