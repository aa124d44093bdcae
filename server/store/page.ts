import type { Page } from '../../protocol/common.js';

/** `rows` were selected with one more than `limit`, to learn whether another page follows. */
export function toPage<Row extends { seq: number }, Item>(
  rows: Row[],
  limit: number,
  toItem: (row: Row) => Item,
): Page<Item> {
  const shown = rows.slice(0, limit);
  return { items: shown.map(toItem), next: rows.length > limit ? `${shown.at(-1)?.seq}` : null };
}
