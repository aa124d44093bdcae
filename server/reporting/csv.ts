import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { stringify } from 'csv-stringify';
import type { Page, PageQuery } from '../../protocol/common.js';
import type { CallFilter, CallRecord } from '../../protocol/history.js';
import type { CallStore } from '../store/calls.js';
import { guarded } from '../util/text-guard.js';

export type Columns<Item> = Record<string, (item: Item) => string | number | undefined>;

const callColumns: Columns<CallRecord> = {
  id: ({ id }) => id,
  started: ({ startedAt }) => startedAt,
  site: ({ site }) => site,
  direction: ({ direction }) => direction,
  from: ({ from }) => guarded(from),
  to: ({ to }) => guarded(to),
  destination: ({ destination }) => guarded(destination),
  state: ({ state }) => state,
  cause: ({ cause }) => cause,
  sip_status: ({ status }) => status,
  answered: ({ answeredAt }) => answeredAt,
  ended: ({ endedAt }) => endedAt,
  talk_seconds: ({ answeredAt, endedAt }) =>
    answeredAt && endedAt && Math.round((Date.parse(endedAt) - Date.parse(answeredAt)) / 1000),
  mos: ({ quality }) => quality?.mos,
  loss_percent: ({ quality }) => quality?.lossPercent,
  page: ({ page }) => page,
  address: ({ address }) => address,
  user: ({ user }) => guarded(user),
  menu: ({ menu }) => menu?.id,
  menu_path: ({ menu }) => guarded(menu?.path.map(({ name }) => name).join(' > ')),
};

export function writeCallsCsv(calls: CallStore, filter: CallFilter, to: Writable): Promise<void> {
  return writeCsv(callColumns, (query) => calls.page({ ...filter, ...query }), to);
}

export async function writeCsv<Item>(
  columns: Columns<Item>,
  page: (query: PageQuery) => Promise<Page<Item>>,
  to: Writable,
): Promise<void> {
  async function* rows(): AsyncGenerator<unknown[]> {
    for (let after: number | undefined; ;) {
      const { items, next } = await page({ limit: 500, after });
      for (const item of items) yield Object.values(columns).map((read) => read(item));
      if (next === null) return;
      after = Number(next);
    }
  }
  // The byte-order mark tells Excel that it is UTF-8. Text that a spreadsheet would run as a formula gets a leading
  // apostrophe, and is quoted so that one which splits at semicolons finds no new cell inside it.
  const options = {
    header: true,
    columns: Object.keys(columns),
    bom: true,
    escape_formulas: true,
    quoted_match: /[;\t]/,
  };
  await pipeline(rows, stringify({ ...options, record_delimiter: 'windows' }), to);
}
