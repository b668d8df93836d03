// To add a required column or a relation, Prisma rebuilds a SQLite table from a list of columns.
// That drops every column that is missing from the list, such as one added on another branch, and
// its data. SQLite can add most columns in place, and this file writes those statements.

const REBUILD = /^CREATE TABLE "new_([^"]+)" \(\n(.*?)\n\);$/gms;
// A default in quotes may hold a line break.
const COLUMN = /^ +("([^"]+)" (?:'[^']*'|[^'\n])*?),?$/gm;
const FOREIGN_KEY = /^ +(CONSTRAINT "[^"]+") FOREIGN KEY \("([^"]+)"\) (REFERENCES .*?),?$/gm;

/** The names of the tables that this SQL of Prisma's rebuilds. */
export const rebuiltBy = (sql) => [...sql.matchAll(REBUILD)].map(([, table]) => table);

/** An ADD COLUMN, as `{ table, sql }`, for each column that a rebuild would bring to `db`. */
export function columnAdditions(prismaSql, db) {
  const columnsOf = db.prepare('SELECT name FROM pragma_table_info(?)').pluck();
  return [...prismaSql.matchAll(REBUILD)].flatMap(([, table, body]) => {
    const existing = columnsOf.all(table);
    return [...body.matchAll(COLUMN)]
      .filter(([, definition, name]) => !existing.includes(name) && canAddInPlace(definition))
      .map(([, definition, name]) => {
        const column = definition + foreignKeyOf(name, body);
        return { table, sql: `-- AlterTable\nALTER TABLE "${table}" ADD COLUMN ${column};\n\n` };
      });
  });
}

/** The rows that exist need a value for the column: NULL, or a default that is a constant. */
function canAddInPlace(definition) {
  const keywords = definition.replace(/"[^"]*"|'[^']*'/g, '');
  if (/PRIMARY KEY|DEFAULT (CURRENT_|\()/i.test(keywords)) return false;
  return keywords.includes('DEFAULT') || !keywords.includes('NOT NULL');
}

function foreignKeyOf(column, body) {
  const key = [...body.matchAll(FOREIGN_KEY)].find(([, , name]) => name === column);
  return key ? ` ${key[1]} ${key[3]}` : '';
}
