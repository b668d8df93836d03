import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SECRET } from '../../../../test/support/app.js';
import { gatehouse } from '../../../../test/support/process.js';
import { afterTest, scratchFolder } from '../../../../test/support/scratch.js';
import { startPgbouncer } from '../../../../test/support/servers.js';
import { openDatabase } from '../../../core/platform/database.js';

const { TEST_POSTGRESQL_URL } = process.env;

async function throughPgbouncer() {
  const { url, remove } = await startPgbouncer(TEST_POSTGRESQL_URL);
  afterTest(remove);
  return url;
}

test.each([
  ['PostgreSQL', () => TEST_POSTGRESQL_URL],
  ['PgBouncer', throughPgbouncer],
])("an import through %s lands in the address's schema", async (server, urlOf) => {
  const options = encodeURIComponent('-c search_path=extras');
  const DATABASE_URL = `${await urlOf()}?schema=Import%20${server}&options=${options}`;
  const file = join(scratchFolder(), 'users.csv');
  writeFileSync(
    file,
    ['username', ...Array.from({ length: 250 }, (_, i) => `user${i}`)].join('\n'),
  );

  const env = { DATABASE_URL, JWT_SECRET: SECRET, ENCRYPTION_KEY: SECRET };
  expect(await gatehouse(['user', 'import', file], { env })).toMatchObject({ status: 0 });

  const db = await openDatabase(DATABASE_URL);
  afterTest(() => db.$disconnect());
  expect(await db.user.count()).toBe(250);
});
