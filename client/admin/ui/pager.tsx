import type { ReactNode } from 'react';
import type { Page } from '../../../protocol/common.js';
import { Button } from './button.js';
import { formatCount } from './format.js';
import { useParamState } from './params.js';

const limit = 50;

/** The API pages forward only, so the address keeps the cursor of each page on the way here. */
function useCursors(): string[] {
  return useParamState().get('page')?.match(/\d+/g) ?? [];
}

export function usePageQuery(): { limit: number; after?: number } {
  const last = useCursors().at(-1);
  return { limit, after: last === undefined ? undefined : Number(last) };
}

export function Pager({ page }: { page: Page<unknown> & { total?: number } }): ReactNode {
  const { set } = useParamState();
  const cursors = useCursors();
  const { items, next, total } = page;
  if (cursors.length === 0 && !next) return null;
  const before = cursors.length * limit;
  const range = `${formatCount(before + 1)}–${formatCount(before + items.length)}`;
  return (
    <nav className="pager" aria-label="Pages">
      <span aria-live="polite">
        {items.length > 0 && range}
        {items.length > 0 && total !== undefined && ` of ${formatCount(total)}`}
      </span>
      <Button busy={cursors.length === 0} onClick={() => set({ page: cursors.slice(0, -1).join('.') })}>
        Previous
      </Button>
      <Button
        busy={!next || next === cursors.at(-1)}
        onClick={() => set({ page: [...cursors, next].join('.') })}
      >
        Next
      </Button>
    </nav>
  );
}
