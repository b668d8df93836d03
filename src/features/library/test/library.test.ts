import { refused, startApp, tally, times } from '../../../../test/support/app.js';

const API = '/api/library';
const names = { firstName: 'Mary', lastName: 'Shelley' };
const [conflict, notFound] = [refused(409, 'conflict'), refused(404, 'not_found')];

let admin, ada, book, member;
beforeEach(async () => {
  const app = await startApp();
  [admin, ada] = [await app.signUpAdmin(), await app.signUp()];
  const { body: author } = await admin.post(`${API}/author`, names).expect(201);
  member = (await admin.post(`${API}/member`, names).expect(201)).body;
  book = (
    await ada
      .post(`${API}/book`, { name: 'Frankenstein', isbn: '1', authorId: author.id })
      .expect(201)
  ).body;
});

test('books are found by their ISBN, and need an author who exists', async () => {
  await ada.get(`${API}/book?isbn=1`).expect(200, { items: [book], nextCursor: null });
  await ada.get(`${API}/book?isbn=2`).expect(200, { items: [], nextCursor: null });
  await ada.post(`${API}/book`, { name: 'Mathilda', isbn: '2', authorId: 'none' }).expect(notFound);
  await ada.delete(`${API}/book/${book.id}`).expect(204);
  await ada.get(`${API}/book/${book.id}`).expect(notFound);
});

test('of twenty lendings at once one succeeds, and only its borrower brings the book back', async () => {
  const loan = { bookId: book.id, memberId: member.id };
  expect(tally(await times(20, () => ada.post(`${API}/book/lend`, loan)))).toEqual({
    201: 1,
    conflict: 19,
  });
  const { body: other } = await admin.post(`${API}/member`, names);
  await ada.post(`${API}/book/return`, { ...loan, memberId: other.id }).expect(conflict);
  await ada.delete(`${API}/book/${book.id}`).expect(conflict);
  await ada.post(`${API}/book/return`, loan).expect(200, book);
  for (const field of Object.keys(loan))
    await ada.post(`${API}/book/lend`, { ...loan, [field]: 'none' }).expect(notFound);
});

test('an admin renames a member', async () => {
  await admin
    .patch(`${API}/member/${member.id}`, { lastName: 'Godwin' })
    .expect(200, { ...member, lastName: 'Godwin' });
  await admin.patch(`${API}/member/none`, {}).expect(notFound);
});
