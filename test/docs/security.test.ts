import { existsSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { PARTS, presentParts } from '../../scripts/remove/parts.js';

const page = readFileSync('docs/security.md', 'utf8');

/** The page names a test as `folder/file` “a piece of its name”. */
const cited = [...page.matchAll(/`([\w+/-]+)` “([^”]+)”/g)].map(([, file, piece]) => ({
  path: `test/${file}.test.ts`,
  piece,
}));

/** Those of `test('…'` and of `test.each(…)('…'`. */
const namesIn = (path) =>
  [...readFileSync(path, 'utf8').matchAll(/(?:\btest|\))\(\s*(['"])(.+?)\1,/g)].map(
    ([, , name]) => name,
  );

const removedParts = PARTS.filter((part) => !presentParts().includes(part));

/** `npm run remove` deletes the tests that are named after a part, such as `totp+basic`. */
const wasRemoved = ({ path }) =>
  basename(path, '.test.ts')
    .split('+')
    .some((part) => removedParts.includes(part));

test('each test that the security page names is exactly one test of its file', () => {
  const present = cited.filter((citation) => !wasRemoved(citation));
  const isUnique = ({ path, piece }) =>
    existsSync(path) && namesIn(path).filter((name) => name.includes(piece)).length === 1;
  expect(present).not.toEqual([]);
  expect(present.filter((citation) => !isUnique(citation))).toEqual([]);
});

test('no quoted name on the page lacks its file', () => {
  expect(page.match(/“/g)).toHaveLength(cited.length);
});
