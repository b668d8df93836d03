/** Prints objects as a Markdown table, with their keys as its headings. */
export function printTable(rows) {
  const shown = rows.map(({ ok, ...cells }) =>
    ok === undefined ? cells : { ...cells, result: ok ? 'met' : 'MISSED' },
  );
  const headings = [...new Set(shown.flatMap(Object.keys))];
  const body = shown.map((row) => headings.map((heading) => String(row[heading] ?? '')));
  const widths = headings.map((_, i) => Math.max(...[headings, ...body].map((r) => r[i].length)));
  for (const cells of [headings, widths.map((width) => '-'.repeat(width)), ...body])
    console.log(`| ${cells.map((cell, i) => cell.padEnd(widths[i])).join(' | ')} |`);
}
