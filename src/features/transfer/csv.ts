import { CsvError, parse, type Options } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import { countLines, type Format, type Row } from './format.js';
import { BUILT_IN_HEADINGS, fieldFinder } from './record.js';

const fieldOf = fieldFinder(BUILT_IN_HEADINGS);

const DELIMITERS = [',', ';', '\t', '|'];
const MAX_TITLE_BYTES = 16_384;
const OPEN_QUOTE = 'A quote opens in this row and is not closed.';

// A spreadsheet would run a cell that begins so, and one that expects semicolons or tabs also starts
// a cell in the middle of ours. Each such place gets one apostrophe, which reading takes off again.
const CELL_START = String.raw`(?<=^|[;\t\r\n])`;
const FORMULA = String.raw`(?=['"\p{Zs}]*[=+\-@＝＋－＠])`;
const BARE = new RegExp(CELL_START + FORMULA, 'gu');
const SHIELDED = new RegExp(`${CELL_START}'${FORMULA}`, 'gu');

const shield = (cell: string): string => cell.replace(BARE, "'");
const unshield = (cell: string): string => cell.replace(SHIELDED, '');

/** What a database writes for nothing. In quotes, it is somebody's name. */
const dropNull = (cell: string, { quoting }: { quoting: boolean }): string =>
  !quoting && /^(NULL|\\N)$/.test(cell) ? '' : cell;

/** The line that names the most columns, since a title may stand above it, and its delimiter. */
function findHeader(text: string): { at: number; delimiter: string } | undefined {
  let best: { at: number; delimiter: string; known: number } | undefined;
  for (const { 0: line, index: at } of text.slice(0, MAX_TITLE_BYTES).matchAll(/[^\r\n]+/g)) {
    for (const delimiter of DELIMITERS) {
      const fields = line.split(delimiter).map((cell) => fieldOf(cell.replace(/["']/g, '')));
      const known = new Set(fields.filter(Boolean)).size;
      const namesLogin = fields.includes('email') || fields.includes('username');
      if (namesLogin && known > (best?.known ?? 0)) best = { at, delimiter, known };
    }
    // No title names two columns, and from here on a row of data might.
    if (best && best.known > 1) break;
  }
  return best;
}

/** A stray quote within a line is just a sign. Across lines, it has swallowed the rows between. */
function swallowsRows(source: string, dialect: Options): boolean {
  if (countLines(source.trim()) === 0) return false;
  try {
    parse(source, { ...dialect, relax_quotes: false });
    return false;
  } catch {
    return true;
  }
}

function read(text: string, onRow: (row: Row) => void): void {
  const header = findHeader(text);
  if (!header)
    return onRow({ line: 1, problem: 'No header was found with a column "email" or "username".' });

  const bytes = Buffer.from(text.slice(header.at));
  let line = 1 + countLines(text.slice(0, header.at));
  let offset = 0;
  let headings: string[] | undefined;

  function take(cells: string[]): void {
    if (!headings) return void (headings = cells);
    if (cells.every((cell) => !cell.trim())) return;
    if (cells.slice(headings.length).some((cell) => cell.trim())) {
      return onRow({
        line,
        problem: 'The row has more cells than the header. Quote a cell that holds the delimiter.',
      });
    }
    onRow({
      line,
      cells: headings.map((heading, index) => [heading, unshield(cells[index] ?? '')]),
    });
  }

  const dialect: Options = {
    delimiter: header.delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    ltrim: header.delimiter !== '\t',
  };
  try {
    parse(bytes, {
      ...dialect,
      relax_quotes: true,
      // Any cast makes the parser several times slower.
      cast: /NULL|\\N/.test(text) && dropNull,
      on_record(cells: string[], { bytes: end }) {
        const source = bytes.toString('utf8', offset, end);
        if (swallowsRows(source, dialect)) onRow({ line, problem: OPEN_QUOTE });
        else take(cells);
        line += countLines(source);
        offset = end;
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    onRow({ line, problem: OPEN_QUOTE });
  }
}

const textOf = (cell: unknown): string =>
  cell instanceof Date ? cell.toISOString() : String(cell ?? '');

const lineOf = (cells: unknown[]): string =>
  stringify([cells.map((cell) => shield(textOf(cell)))], {
    quoted: true,
    quoted_empty: false,
    record_delimiter: '\r\n',
  });

export const csv: Format = {
  read,
  // Without the byte order mark, Excel reads UTF-8 as Windows-1252.
  start: (headings) => `\ufeff${headings.join(',')}\r\n`,
  write: (record) => lineOf(Object.values(record)),
  end: '',
};
