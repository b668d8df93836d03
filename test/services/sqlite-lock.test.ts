import Sqlite from 'better-sqlite3';
import { join } from 'node:path';
import { openDatabase } from '../../src/core/platform/database.js';
import { isOutage } from '../../src/core/platform/outage.js';
import { startApp } from '../support/app.js';
import { afterTest, scratchFolder, times } from '../support/scratch.js';

function holdWriteLock(path) {
  const other = new Sqlite(path).exec('BEGIN IMMEDIATE');
  afterTest(() => other.close());
  return () => other.exec('COMMIT');
}

const write = (db, i) =>
  i % 2
    ? db.lock.create({ data: { name: `write ${i}` } })
    : db.$transaction((tx) => tx.lock.create({ data: { name: `write ${i}` } }));

test("while 200 writes wait for another process's lock, other requests are answered", async () => {
  const path = join(scratchFolder(), 'test.db');
  const app = await startApp({ DATABASE_URL: `file:${path}` });
  const { db } = app.services;
  const ada = await app.signUp();

  const release = holdWriteLock(path);
  let settled = 0;
  const writes = times(200, (i) => write(db, i).finally(() => settled++));
  writes.catch(() => {});
  for (let round = 0; round < 10; round++) {
    await app.get('/health').expect(200);
    await ada.get('/auth/profile').expect(200);
  }
  expect(settled).toBe(0);

  release();
  await writes;
  expect(await db.lock.count({ where: { name: { startsWith: 'write' } } })).toBe(200);
});

test('writes that wait too long fail as an outage, store nothing and leave nothing held', async () => {
  const path = join(scratchFolder(), 'test.db');
  const db = await openDatabase(`file:${path}`);
  afterTest(() => db.$disconnect());

  const release = holdWriteLock(path);
  expect(await times(20, (i) => write(db, i).catch(isOutage))).toEqual(Array(20).fill(true));
  release();
  await write(db, 20);
  expect(await db.lock.findMany()).toMatchObject([{ name: 'write 20' }]);
});
