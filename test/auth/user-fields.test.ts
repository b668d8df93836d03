// What needs real columns is in test/package/user-fields.test.ts.
import { z } from 'zod';
import { startApp } from '../support/app.js';
import { scratchFolder } from '../support/scratch.js';

test.each([
  ['noSuchColumn', {}, 'has no column'],
  ['passwordHash', {}, "is one of Gatehouse's own"],
  ['roles', {}, "is one of Gatehouse's own"],
  ['scope', { inToken: true }, 'cannot be inToken'],
  ['act', { inToken: true }, 'cannot be inToken'],
  ['plan', { setBy: 'owner' }, 'needs setBy'],
])('the field %s with %j stops the start: it %s', async (name, more, cause) => {
  const userFields = { [name]: { schema: z.string(), setBy: 'user', ...more } };
  await expect(
    startApp({ DATABASE_URL: `file:${scratchFolder()}/app.db` }, { userFields }),
  ).rejects.toThrow(`"${name}" ${cause}`);
});
