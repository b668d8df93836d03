// The pages that an owner replaces or rewrites. `npm test` leaves them alone for that reason.
import { readdirSync } from 'node:fs';
import { brokenLinksOf, DOCS, FEATURE_PAGES, linksOf, startWith } from '../docs/support.js';
import { invalid, refused } from '../support/app.js';
import { blockWith } from '../support/docs.js';

test.each(['README.md', 'CONTRIBUTING.md', 'SECURITY.md', 'src/app/README.md'])(
  'every relative link and anchor in %s resolves',
  (page) => {
    expect(brokenLinksOf(page)).toEqual([]);
  },
);

test('the two indexes of the manual list every page and every feature', () => {
  const pages = readdirSync('docs').filter((name) => name.endsWith('.md'));
  expect(DOCS.toSorted()).toEqual(pages.map((name) => `docs/${name}`).sort());

  const features = readdirSync('src/features').filter((name) => name !== 'README.md');
  expect(FEATURE_PAGES.toSorted()).toEqual(
    features.map((name) => `src/features/${name}/README.md`).sort(),
  );
});

test('the README links to every page', () => {
  const linked = ['docs/README.md', ...linksOf('README.md').map(({ target }) => target)];
  const pages = [...DOCS, ...FEATURE_PAGES, 'CONTRIBUTING.md', 'SECURITY.md'];
  expect(pages.filter((page) => !linked.includes(page))).toEqual([]);
});

test("the README's route greets, validates and is guarded", async () => {
  const app = await startWith([blockWith('README.md', 'ts', '/greetings')]);
  const ada = await app.signUp({ username: 'ada' });
  await ada.post('/greetings', { name: 'Bob' }).expect(200, { text: 'ada greets Bob' });
  await ada.post('/greetings', {}).expect(invalid('name'));
  const stranger = await app.holding();
  await stranger.post('/greetings', { name: 'Bob' }).expect(refused(403, 'access_denied'));
  await app.post('/greetings').expect(refused(401, 'jwt_missing_bearer_token'));
});
