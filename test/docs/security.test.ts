import { existsSync, readFileSync } from 'node:fs';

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

test('each test that the security page names is exactly one test of its file', () => {
  // A file is gone when its feature was removed.
  const present = cited.filter(({ path }) => existsSync(path));
  const isUnique = ({ path, piece }) =>
    namesIn(path).filter((name) => name.includes(piece)).length === 1;
  expect(present).not.toEqual([]);
  expect(present.filter((citation) => !isUnique(citation))).toEqual([]);
});

test('no quoted name on the page lacks its file', () => {
  expect(page.match(/“/g)).toHaveLength(cited.length);
});
