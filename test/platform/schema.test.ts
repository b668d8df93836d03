import { listedOnlyBy, PARTS, presentParts } from '../../scripts/remove/parts.js';
import { launch, TSX } from '../support/process.js';

// `npm run remove` leaves a part's tables until you choose to drop them, so that much may differ.
const removed = PARTS.filter((part) => !presentParts().includes(part));
const leftBehind = listedOnlyBy(removed, 'models');
const withoutTheirDrops = (sql) =>
  sql
    .split(/^(?=-- )/m)
    .filter((step) => !leftBehind.includes(/^-- Drop.*?TABLE "(\w+)"/s.exec(step)?.[1]))
    .join('');

// Prisma's own engine judges: tables, columns, defaults, keys and indexes.
test('the migrations of both databases give exactly the schema, and a change to it shows', async () => {
  const script = `
    import { lostBy, missingPostgresqlSql, missingSqliteSql } from './scripts/schema-diff.js';
    import { readSchema } from './scripts/schema.js';
    const renamed = (provider) =>
      readSchema(provider).map((file) => ({ ...file, content: file.content.replace('userAgent', 'browser') }));
    console.log(JSON.stringify([
      await missingSqliteSql(),
      await missingPostgresqlSql(),
      lostBy(await missingSqliteSql(renamed())),
      await missingPostgresqlSql(renamed('postgresql')),
    ]));`;
  const { stdout, stderr } = await launch(
    ['--import', TSX, '--input-type=module', '--eval', script],
    { cwd: '.' },
  ).exited;
  expect(stderr).toBe('');
  const [sqlite, postgresql, lost, renaming] = JSON.parse(stdout);
  expect([sqlite, postgresql].map(withoutTheirDrops)).toEqual(['', '']);
  expect(lost.filter((name) => !leftBehind.includes(name))).toEqual(['Session.userAgent']);
  expect(renaming).toContain('"browser" TEXT COLLATE "C"');
});
