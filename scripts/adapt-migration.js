// Gatehouse writes its migrations for its own tables. A clone's may differ: the owner has added
// columns, or dropped what a removed feature left behind. These functions edit the SQL to fit.

// A semicolon ends a statement, unless it is in a comment, in quotes or in a PostgreSQL block.
const STATEMENT = /(?:--.*|'[^']*'|"[^"]*"|\$\$[^]*?\$\$|[^;])+;?/g;
const NAMED_TABLE = /\b(?:TABLE|EXISTS|ON|REFERENCES|FROM|INTO|UPDATE|JOIN|TO)\s+"(\w+)"(?!\.)/g;
// Prisma changes a SQLite table by copying it: it makes new_Name, fills it, and drops the old one.
const REBUILD =
  /(CREATE TABLE "new_(\w+)" \(\s*)(.*?\);\s*INSERT INTO "new_\2" \()(.*?)(\)\s+SELECT )(.*?)(\s+FROM "\2";)/gs;

export const statementsOf = (sql) => sql.match(STATEMENT) ?? [];

const tablesIn = (statement) =>
  [...statement.matchAll(NAMED_TABLE)].map(([, table]) => table.replace(/^new_/, ''));

/** Whether a statement concerns one of these tables (`Tenant`) or columns (`Session.tenant`). */
export function concerns(statement, names) {
  // Prisma names an index Table_column_idx, and DROP INDEX says no more than that.
  const index = /INDEX "(\w+)"/.exec(statement)?.[1].split('_') ?? [];
  const tables = [...tablesIn(statement), ...index.slice(0, 1)];
  // A table that is only referred to does not own the columns in the statement.
  const owners = statement.includes('REFERENCES') ? tables.slice(0, 1) : tables;
  return names.some((name) => {
    const [table, column] = name.split('.');
    if (!column) return tables.includes(table);
    return owners.includes(table) && (statement.includes(`"${column}"`) || index.includes(column));
  });
}

/**
 * Leaves out what concerns the `dropped` tables and columns, and adds to that list whatever is
 * therefore never made.
 */
export function withoutDropped(sql, dropped) {
  return statementsOf(sql.replace(REBUILD, (...parts) => rebuildWithout(dropped, parts)))
    .flatMap(oneChangeEach(dropped))
    .filter((statement) => {
      if (!concerns(statement, dropped)) return true;
      const liveTables = new Set(tablesIn(statement).filter((table) => !dropped.includes(table)));
      // Leaving out a copy between two tables that are still there could lose their data.
      if (/^(INSERT|UPDATE)/m.test(statement) && liveTables.size > 1)
        throw new Error('it moves data with the help of something that you have dropped');
      dropped.push(...madeBy(statement));
      return false;
    })
    .join('');
}

/** The table or column that a statement makes, as a list of one or none. */
export function madeBy(statement) {
  const [table] = tablesIn(statement);
  const column = /(?:ADD COLUMN|RENAME COLUMN "\w+" TO)\s+"(\w+)"/.exec(statement)?.[1];
  if (column) return [`${table}.${column}`];
  if (statement.includes('CREATE TABLE')) return [table];
  return /RENAME TO "(\w+)"/.exec(statement)?.slice(1) ?? [];
}

/** For PostgreSQL, Prisma puts all changes to a table in one ALTER TABLE, a line for each. */
export const oneChangeEach = (names) => (statement) => {
  const [alter] = /^ALTER TABLE "\w+" /m.exec(statement) ?? [];
  if (!alter || !concerns(statement, names)) return [statement];
  return statementsOf(statement.replaceAll(',\n', `;\n${alter}`));
};

/** A rebuild of a table that is still there, without the columns and keys that are not. */
function rebuildWithout(dropped, [rebuild, create, table, body, columns, select, values, from]) {
  const isDropped = (part) => concerns(`TABLE "${table}" ${part}`, dropped);
  if (dropped.includes(table) || !isDropped(rebuild)) return rebuild;
  const [, definitions, insert] = /^(.*?)(\s*\);\s*INSERT.*)/s.exec(body);
  const keep = (parts) => parts.filter((part) => !isDropped(part));
  // Only the commas between the values count, not the one in coalesce("a", 0).
  const keepListed = (list) => keep(list.split(/,\s*(?![^(]*\))/)).join(', ');
  const kept = keep(definitions.split(/,\n\s*/)).join(',\n    ');
  return create + kept + insert + keepListed(columns) + select + keepListed(values) + from;
}

/** Makes each rebuild also copy those columns of `db` that it omits and that `mustKeep` names. */
export const keepingColumns = (sql, db, mustKeep) =>
  sql.replace(REBUILD, (rebuild, create, table, body, columns, select, values, from) => {
    const omitted = db
      .prepare('SELECT * FROM pragma_table_info(?)')
      .all(table)
      .filter(({ name }) => !rebuild.includes(`"${name}"`) && mustKeep(table, name));
    const definitions = omitted.map((column) => `${definitionOf(column)},\n    `).join('');
    const names = omitted.map(({ name }) => `"${name}", `).join('');
    return create + definitions + body + names + columns + select + names + values + from;
  });

function definitionOf({ name, type, notnull, dflt_value: value }) {
  // SQLite shows a default that is an expression without the brackets that it needs.
  const fallback = value?.includes('(') && !value.startsWith("'") ? `(${value})` : value;
  return `"${name}" ${type}${notnull ? ' NOT NULL' : ''}${value ? ` DEFAULT ${fallback}` : ''}`;
}
