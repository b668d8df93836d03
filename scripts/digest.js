import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The files under a folder whose names match, without those in a `test` folder. */
export const filesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => pattern.test(name) && !/(^|[\\/])test[\\/]/.test(name))
    .map((name) => join(folder, name))
    .sort();

/** Changes when one of the files does, or the list of them. A cache uses it to see that it is stale. */
export function digestOf(paths) {
  const hash = createHash('sha256');
  for (const path of paths.filter(existsSync)) hash.update(`${path}\0`).update(readFileSync(path));
  return hash.digest('hex');
}
