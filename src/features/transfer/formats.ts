import { extname } from 'node:path';
import { csv } from './csv.js';
import type { Format } from './format.js';
import { json, jsonLines } from './json.js';

const FORMATS = new Map([
  ['.csv', csv],
  ['.json', json],
  ['.jsonl', jsonLines],
  ['.ndjson', jsonLines],
]);

export const formatOf = (path: string): Format | undefined =>
  FORMATS.get(extname(path).toLowerCase());
