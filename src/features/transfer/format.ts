export type Cell = [heading: string, value: unknown];

/** One row of a file, as headings and values, or else why it cannot be read. */
export interface Row {
  line: number;
  cells?: Cell[];
  problem?: string;
}

export interface Format {
  read(text: string, onRow: (row: Row) => void): void;
  start(headings: string[]): string;
  write(record: Record<string, unknown>, index: number): string;
  end: string;
}

export const NEWLINE = /\r\n|\r|\n/g;

export const countLines = (text: string): number => text.match(NEWLINE)?.length ?? 0;
