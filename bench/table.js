/** Prints a Markdown table whose first column is text and whose others are figures. */
export function printTable(header, rows) {
  const widths = header.map((_, column) =>
    Math.max(4, ...[header, ...rows].map((row) => String(row[column] ?? '').length)),
  );
  const line = (row) =>
    `| ${widths.map((width, column) => String(row[column] ?? '')[column === 0 ? 'padEnd' : 'padStart'](width)).join(' | ')} |`;
  const rule = widths.map((width, column) =>
    column === 0 ? '-'.repeat(width) : `${'-'.repeat(width - 1)}:`,
  );
  console.log(`\n${[header, rule, ...rows].map(line).join('\n')}`);
}
