import { startApp } from '../support/app.js';

const SLOW = `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 300000) SELECT count(*) FROM n`;

test('other work gets its turn between the slow statements of one transaction', async () => {
  const { db } = await startApp();
  const turns = [];
  await db.$transaction(
    async (tx) => {
      for (const step of [1, 2, 3]) {
        setImmediate(() => turns.push(step));
        await tx.$queryRawUnsafe(SLOW);
      }
      turns.push('last statement done');
    },
    { timeout: 50_000 },
  );
  expect(turns.slice(0, 2)).toEqual([1, 2]);
});

test('a statement whose transaction runs out of time while it waits is not stored', async () => {
  const { db } = await startApp();
  const late = db.$transaction(
    async (tx) => {
      for (let step = 0; ; step++) {
        await tx.$queryRawUnsafe(SLOW);
        await tx.lock.create({ data: { name: `late ${step}` } });
      }
    },
    { timeout: 5 },
  );
  await expect(late).rejects.toThrow(/transaction/i);
  expect(await db.lock.count({ where: { name: { startsWith: 'late' } } })).toBe(0);
});
