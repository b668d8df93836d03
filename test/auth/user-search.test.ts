import fc from 'fast-check';
import { invalid, startApp } from '../support/app.js';

let app, admin;

/** Writes the rows as other code would, past every route. */
async function startWith(users) {
  app = await startApp({ RATE_LIMIT_ENABLED: 'false' });
  admin = await app.signUpAdmin({ email: 'zz@example.com' });
  const common = { role: 'USER', createdAt: app.clock(), updatedAt: app.clock() };
  await app.db.user.createMany({ data: users.map((user) => ({ ...common, ...user })) });
}

/** The ids of every page. */
async function find(query) {
  const { items, nextCursor: cursor } = (await admin.get('/admin/users').query(query).expect(200))
    .body;
  return [...items.map(({ id }) => id), ...(cursor ? await find({ ...query, cursor }) : [])];
}

test('search finds the start of an address, a username, a name or an id, in any letter case', async () => {
  await startWith([
    { id: 'one', name: 'Öztürk', email: 'ayse@bücher.example' },
    { id: 'two', name: 'ÖZTÜRK Işıl'.normalize('NFD'), username: 'isil', role: 'ADMIN' },
    { id: 'Xy7Kp', name: 'ΟΔΟΣ 100%' },
    { id: 'four', name: 'İsmail' },
  ]);
  for (const [search, ids] of Object.entries({
    öztürk: ['one', 'two'],
    ' öztürk ışıl ': ['two'],
    'AYSE@xn--bcher-kva.example': ['one'],
    IS: ['four', 'two'],
    xy7k: ['Xy7Kp'],
    'οδος 100%': ['Xy7Kp'],
    türk: [],
    '%': [],
    _: [],
  }))
    expect([search, (await find({ search })).sort()]).toEqual([search, ids]);
  expect(await find({ search: 'öz', role: 'ADMIN' })).toEqual(['two']);
  await admin.get('/admin/users?search=a&q=a').expect(invalid('search'));
  await admin.get('/admin/users?search=a&cursor=one').expect(invalid('cursor'));
});

test('the pages of a search hold each match exactly once', async () => {
  const word = fc.string({ unit: fc.constantFrom(...'aAbBö Ö'), minLength: 1, maxLength: 3 });
  const users = fc
    .sample(fc.tuple(word, word, word), { seed: 1, numRuns: 40 })
    .map(([id, login, name], n) => ({
      id: `${id.replaceAll(' ', '')}-${n}`,
      email: `${login.toLowerCase().trim()}${n}@example.com`,
      username: `${name.toLowerCase().trim()}${n}`,
      name: n % 4 === 0 ? 'Ab' : name,
    }));
  await startWith(users);
  for (const [search, limit] of [
    ['a', 1],
    ['Ö', 3],
    ['aB', 2],
    ['b', 100],
  ]) {
    const matches = (user) =>
      Object.values(user).some((text) => text.toLowerCase().startsWith(search.toLowerCase()));
    const expected = users.filter(matches).map(({ id }) => id);
    expect(expected.length).toBeGreaterThan(5);
    expect((await find({ search, limit })).sort()).toEqual(expected.sort());
  }
});
