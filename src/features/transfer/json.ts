import { isTooDeep, TOO_DEEP, tryParseJson } from '../../kit/json.js';
import { isJsonObject } from '../../kit/jwt/decode.js';
import { countLines, NEWLINE, type Format, type Row } from './format.js';

function rowOf(text: string, line: number): Row {
  const value = tryParseJson(text);
  if (!isJsonObject(value)) return { line, problem: 'This is not a JSON object.' };
  if (isTooDeep(value)) return { line, problem: `This is ${TOO_DEEP}.` };
  return { line, cells: Object.entries(value) };
}

export const jsonLines: Format = {
  read: (text, onRow) =>
    text.split(NEWLINE).forEach((line, index) => line.trim() && onRow(rowOf(line, index + 1))),
  start: () => '',
  write: (record) => `${JSON.stringify(record)}\n`,
  end: '',
};

/** Cuts the array into its items and parses each alone, which is how a bad one gets its line. */
function readArray(text: string, onRow: (row: Row) => void): void {
  if (!/^\s*\[/.test(text))
    return onRow({ line: 1, problem: 'The file must be a JSON array of users.' });
  let depth = 0;
  let start = text.indexOf('[') + 1;
  let line = 1 + countLines(text.slice(0, start));

  for (const { 0: token, index } of text.matchAll(/"[^"\\\n]*(?:\\.[^"\\\n]*)*"|[[\]{},]/g)) {
    if (token === '[' || token === '{') depth++;
    if (token === ']' || token === '}') depth--;
    if (depth > 1 || (depth === 1 && token !== ',')) continue;

    const item = text.slice(start, index);
    if (item.trim()) onRow(rowOf(item, line + countLines(item.slice(0, item.search(/\S/)))));
    line += countLines(item);
    start = index + 1;
    if (depth === 0) break;
  }
  if (depth > 0)
    onRow({
      line: 1 + countLines(text.trimEnd()),
      problem: 'The array is not closed. Was the file cut off?',
    });
  else if (text.slice(start).trim())
    onRow({ line, problem: 'There is more after the end of the array.' });
}

export const json: Format = {
  read: readArray,
  start: () => '[',
  write: (record, index) => `${index > 0 ? ',' : ''}\n${JSON.stringify(record)}`,
  end: '\n]\n',
};
