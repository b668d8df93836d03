import { existsSync, readdirSync, readFileSync } from 'node:fs';

const featureFolders = readdirSync('src/features').map((name) => `src/features/${name}`);

/** The level of every route, from the core's test/access.txt and each feature's. */
export const ACCESS = new Map(
  ['.', ...featureFolders]
    .map((folder) => `${folder}/test/access.txt`)
    .filter(existsSync)
    .flatMap((path) => readFileSync(path, 'utf8').split('\n'))
    .filter((line) => /^\w/.test(line))
    .map((line) => line.split(/\s+/))
    .map(([level, method, path]) => [`${method} ${path}`, level]),
);
