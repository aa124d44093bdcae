/** The value below which `share` of the values lie, by the nearest rank. */
export function percentile(values: ArrayLike<number>, share: number): number {
  return Float64Array.from(values).sort()[Math.max(0, Math.ceil(values.length * share) - 1)] ?? NaN;
}

export function median(values: number[]): number {
  const mirrored = values.map((value) => -value);
  return (percentile(values, 0.5) - percentile(mirrored, 0.5)) / 2;
}

export const ratio = (value: number, reference?: number): string =>
  reference ? `${(value / reference).toFixed(2)}×` : '';

/** In Markdown, so that it can go into the docs as it is. */
export function printTable(title: string, [head = [], ...rows]: (string | number)[][]): void {
  const line = (cells: (string | number)[]): string => `| ${cells.join(' | ')} |`;
  console.log(['', title, '', line(head), `|${'---|'.repeat(head.length)}`, ...rows.map(line)].join('\n'));
}
