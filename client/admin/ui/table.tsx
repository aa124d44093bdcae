import type { ReactNode } from 'react';

interface Props<Row> {
  label: string;
  rows: readonly Row[];
  /** By heading. On a narrow screen each row becomes a card, titled by its first column. */
  columns: Record<string, (row: Row) => ReactNode>;
  actions?: (row: Row) => ReactNode;
  empty?: ReactNode;
}

export function Table<Row extends object>({ label, rows, columns, actions, empty }: Props<Row>): ReactNode {
  if (rows.length === 0) return empty;
  const entries = Object.entries(columns);
  return (
    <table className="table" aria-label={label}>
      <thead>
        <tr>
          {entries.map(([heading]) => (
            <th key={heading} scope="col">
              {heading}
            </th>
          ))}
          {actions && (
            <th scope="col">
              <span className="unseen">Actions</span>
            </th>
          )}
        </tr>
      </thead>
      <tbody>
        {rows.map((row, index) => (
          <tr key={'id' in row ? String(row.id) : index}>
            {entries.map(([heading, cell]) => (
              <td key={heading} data-label={heading}>
                <div>{cell(row)}</div>
              </td>
            ))}
            {actions && (
              <td className="actions">
                <div>{actions(row)}</div>
              </td>
            )}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
