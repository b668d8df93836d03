// Writes the migrations for what changed in the .prisma files: npm run db:migrate -- --name add_books
import { program } from 'commander';
import { mkdirSync, writeFileSync } from 'node:fs';
import { concerns, statementsOf } from './adapt-migration.js';
import {
  lostBy,
  missingPostgresqlSql,
  missingSqliteSql,
  nextStamp,
  postgresqlDrops,
  SNAPSHOT,
} from './schema-diff.js';
import { joined, readSchema } from './schema.js';

const flags = program
  .name('npm run db:migrate --')
  .argument('[name]', 'what the migration does, such as add_books', 'change')
  .option('--name <name>', 'the same, as Prisma spells it')
  .option('--accept-data-loss', 'write a migration that drops tables or columns')
  .option('--draft', 'write migration.draft.sql, for you to edit and rename to migration.sql')
  .parse()
  .opts();
const name = (flags.name ?? program.processedArgs[0]).replace(/\W+/g, '_');

const changes = {
  migrations: await missingSqliteSql(),
  'migrations-postgresql': await missingPostgresqlSql(),
};

// A running `npm run dev` applies a migration at once, before anyone could read it.
const lost = lostBy(changes.migrations);
if (lost.length > 0 && !flags.acceptDataLoss && !flags.draft) {
  console.error(`This change drops ${lost.join(', ')}, and the data in there.`);
  console.error(
    'Add --accept-data-loss if you mean that, or --draft to edit it into a rename first.',
  );
  process.exit(1);
}

// After an upgrade the snapshot no longer has what a removed feature left in the database.
const isDropped = (lostName) =>
  statementsOf(changes['migrations-postgresql']).some(
    (statement) => /DROP (TABLE|COLUMN)/.test(statement) && concerns(statement, [lostName]),
  );
changes['migrations-postgresql'] += postgresqlDrops(lost.filter((each) => !isDropped(each)));

const stamp = nextStamp();
for (const [folder, sql] of Object.entries(changes).filter(([, sql]) => sql)) {
  const path = `prisma/${folder}/${stamp}_${name}`;
  const file = `${path}/migration${flags.draft ? '.draft' : ''}.sql`;
  mkdirSync(path, { recursive: true });
  writeFileSync(file, sql);
  console.error(`Wrote ${file}`);
}
writeFileSync(SNAPSHOT, joined(readSchema('postgresql')));

if (!Object.values(changes).some(Boolean))
  console.error('The migrations already match the schema.');
else if (flags.draft) console.error('Edit each, then rename it to migration.sql.');
else
  console.error('The server applies it when it next starts, and so does: npm run cli -- migrate');
