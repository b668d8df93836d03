import { readdirSync, readFileSync } from 'node:fs';

/** The level of every route, from the lists in test/access. */
export const ACCESS = new Map(
  readdirSync('test/access')
    .flatMap((name) => readFileSync(`test/access/${name}`, 'utf8').split('\n'))
    .filter((line) => /^\w/.test(line))
    .map((line) => line.split(/\s+/))
    .map(([level, method, path]) => [`${method} ${path}`, level]),
);
