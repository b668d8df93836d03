// Which version of Gatehouse this clone has, and where newer ones come from.
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fail } from '../run.js';
import { git, isAncestor, linesOf, lookUp, tryGit } from './git.js';

/**
 * - `source`: the git URL or path of Gatehouse.
 * - `version` and `commit`: what the last upgrade brought.
 * - `init`: the ids of the files (`tree`) and of src/core (`core`) just before `init` ran.
 */
export const RECORD = 'gatehouse.json';

const FETCHED = 'refs/gatehouse';

export function readRecord() {
  try {
    return existsSync(RECORD) ? JSON.parse(readFileSync(RECORD, 'utf8')) : {};
  } catch (error) {
    fail(`${RECORD} cannot be read: ${error.message}`);
  }
}

export const origin = () => tryGit('remote', 'get-url', 'origin');

/** The record is committed, so a token in the URL must stay out of it. */
export const withoutCredentials = (source) => source?.replace(/^(https?:\/\/)[^/]*@/, '$1');

/** Fetches Gatehouse's branches and tags, apart from the clone's own, and returns from where. */
export function fetchSource(from) {
  const given = from ?? readRecord().source ?? origin();
  if (!given) fail('Say where Gatehouse is: --from GIT_URL_OR_PATH');
  const source = existsSync(given) ? resolve(given) : given;
  git([
    ...['fetch', '--quiet', '--no-tags', '--prune', '--update-shallow', '--', source],
    `+HEAD:${FETCHED}/default`,
    ...['heads', 'tags'].map((kind) => `+refs/${kind}/*:${FETCHED}/${kind}/*`),
  ]);
  return source;
}

/** The commit of a tag, a branch or an id of the source. */
export const fetched = (ref) =>
  lookUp(`${FETCHED}/tags/${ref}`) ??
  lookUp(`${FETCHED}/heads/${ref}`) ??
  lookUp(ref.replace(/^HEAD\b/, `${FETCHED}/default`));

/** The commit of Gatehouse that the clone is at, looked for in the history of `target`. */
export function findBase(target) {
  const { commit, init } = readRecord();
  const shared = tryGit('merge-base', 'HEAD', target);
  // Shared history is ahead of the record if the owner has since merged Gatehouse with git.
  if (commit) return shared && isAncestor(commit, shared) ? shared : lookUp(commit);
  if (shared) return shared;

  // A copy without history began with the same files as some commit, or at least the same core.
  const history = linesOf(git(['rev-list', '--reverse', target]));
  function oldestWith(path, ids) {
    const input = history.map((id) => `${id}:${path}\n`).join('');
    const found = linesOf(git(['cat-file', '--batch-check=%(objectname)'], { input }));
    return history.find((_, index) => ids.includes(found[index]));
  }
  const ownTrees = linesOf(git(['log', '--format=%T']));
  return oldestWith('', [init?.tree, ...ownTrees]) ?? oldestWith('src/core', [init?.core]);
}

/** Gatehouse's files as the clone got them, as far as can be told without fetching. */
export function originalFiles() {
  const { commit, init } = readRecord();
  const has = (id, path) => id && tryGit('cat-file', '-e', `${id}:./${path}`) !== undefined;
  const shared = tryGit('merge-base', 'HEAD', 'origin/HEAD');
  // If that commit has the record, then origin is the owner's repository and not Gatehouse's.
  if (shared && !has(shared, RECORD) && (!commit || isAncestor(commit, shared))) return shared;
  if (commit) return lookUp(commit);
  if (init) return lookUp(init.tree, 'tree');
  // A download begins with Gatehouse's files as its first commit.
  const [first] = linesOf(tryGit('rev-list', '--max-parents=0', 'HEAD'));
  return has(first, 'src/app/features.ts') ? first : undefined;
}
