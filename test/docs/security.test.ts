import { existsSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';

const page = readFileSync('docs/security.md', 'utf8');

/** The page names a test as `path/of/file` “a piece of its name”. */
const citedIn = (text) =>
  [...text.matchAll(/`([\w.+/-]+)` “([^”]+)”/g)].map(([, file, piece]) => ({ file, piece }));

/** Those of `test('…'` and of `test.each(…)('…'`. */
const namesIn = (path) =>
  [...readFileSync(path, 'utf8').matchAll(/(?:\btest|\))\(\s*(['"])(.+?)\1,/g)].map(
    ([, , name]) => name,
  );

test('each test that the security page names is exactly one test of its file', () => {
  function isUnique({ file, piece }) {
    const path = `${file}.test.ts`;
    return existsSync(path) && namesIn(path).filter((name) => name.includes(piece)).length === 1;
  }
  expect(citedIn(page)).not.toEqual([]);
  expect(citedIn(page).filter((citation) => !isUnique(citation))).toEqual([]);
});

test('no quoted name on the page lacks its file', () => {
  expect(page.match(/“/g)).toHaveLength(citedIn(page).length);
});

// `npm run remove` deletes the lines that name a feature's folder, and the tests that need it.
test("a row that cites a feature's test goes with that feature, and takes no test of the core along", () => {
  function goesCleanly(row) {
    const files = citedIn(row).map(({ file }) => file);
    const needed = files.flatMap((file) => basename(file).split('.')[0].split('+').slice(1));
    return (
      needed.every((name) => row.includes(`features/${name}/`)) &&
      files.every((file) => file.startsWith('src/features/'))
    );
  }
  const rows = page.split('\n').filter((row) => row.includes('src/features/'));
  expect(rows.filter((row) => !goesCleanly(row))).toEqual([]);
});
