import { from, type Tour } from '../../core/http/docs/steps.js';

const note =
  'The example needs the author and the member that an admin adds above, and gives `not_found` without them.';

const loan = {
  bookId: from('POST /api/library/book', 'id'),
  memberId: from('POST /api/library/member', 'id'),
};

export const tour: Tour = {
  'POST /api/library/book': {
    note,
    examples: { authorId: from('POST /api/library/author', 'id') },
  },
  'POST /api/library/book/lend': { note, examples: loan },
  'POST /api/library/book/return': { note, examples: loan },
  'GET /api/library/book/:id': { note },
  'DELETE /api/library/book/:id': { note },
};
