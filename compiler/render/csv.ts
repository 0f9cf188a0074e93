/** The apostrophe keeps a spreadsheet from running a name as a formula. */
function cellOf(value: string | number): string {
  if (typeof value === 'number') return String(Number(value.toPrecision(9)));
  return value === '' ? '' : `"${value.replace(/^[=+\-@]/, "'$&").replaceAll('"', '""')}"`;
}

/** The first row's keys are the heading. */
export function csvOf(rows: Record<string, string | number>[]): string {
  const heading = Object.keys(rows[0] ?? {}).map((key) => (/^\w[\w. ()]*$/.test(key) ? key : cellOf(key)));
  return [heading, ...rows.map((row) => Object.values(row).map(cellOf))]
    .map((cells) => `${cells.join(',')}\n`)
    .join('');
}
