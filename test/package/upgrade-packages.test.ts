import { mergeLocks, mergeManifests } from '../../scripts/clone/packages.js';

function merged(...versions) {
  const manifests = versions.map((version) => ({ dependencies: { other: '^1.0.0', p: version } }));
  const inUse = versions.at(-1) === 'used' ? ['p'] : [];
  const texts = mergeManifests(...manifests.slice(0, 3), { inUse, ownersKeys: [] });
  return texts.map((text) => JSON.parse(text).dependencies.p);
}

// The first of the two results is the clone's own version, unless there is a conflict.
test.each([
  ['only Gatehouse changed', ['^1.0.0', '^1.0.0', '^1.2.0'], ['^1.0.0', '^1.2.0']],
  ['only the owner changed', ['^1.0.0', '^1.2.0', '^1.0.0'], ['^1.2.0', '^1.2.0']],
  ['the owner raised further', ['^1.0.0', '^1.10.0', '^1.9.0'], ['^1.10.0', '^1.10.0']],
  ['Gatehouse raised further', ['^1.0.0', '^1.9.0', '^1.10.0'], ['^1.9.0', '^1.10.0']],
  ['Gatehouse dropped', ['^1.0.0', '^1.0.0', undefined], ['^1.0.0', undefined]],
  ['only the owner still uses', ['^1.0.0', '^1.0.0', undefined, 'used'], ['^1.0.0', '^1.0.0']],
  ['the owner forked', ['^1.0.0', 'file:../p', '^1.2.0'], ['^1.0.0', '^1.2.0']],
])('a package that %s is merged by its key', (_, versions, expected) => {
  expect(merged(...versions)).toEqual(expected);
});

test("the lock file gets Gatehouse's newer versions, and keeps the owner's newer ones", () => {
  const lock = (versions) => ({
    packages: Object.fromEntries(Object.entries(versions).map(([p, version]) => [p, { version }])),
  });
  const ours = lock({ a: '1.9.0', b: '2.1.0', ours: '1.0.0' });
  const theirs = lock({ a: '1.10.0', b: '2.0.0', theirs: '1.0.0' });
  expect(JSON.parse(mergeLocks(ours, theirs))).toEqual(
    lock({ a: '1.10.0', b: '2.1.0', ours: '1.0.0', theirs: '1.0.0' }),
  );
});
